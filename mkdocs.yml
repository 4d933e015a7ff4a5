site_name: symaoi
site_dir: build/site
use_directory_urls: false  # so that the site also reads from a disk
exclude_docs: |
  hooks.py
  __pycache__/
hooks: [docs/hooks.py]

theme:
  name: readthedocs
  highlightjs: false  # which it would load from elsewhere
extra_css: [site.css]

markdown_extensions:
  - attr_list
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/hooks.py:Doctests]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            show_attribute_values: false
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start: index.md
  - Overview: overview.md
  - Guide:
      - guide/tutorial-derive.md
      - guide/tutorial-check.md
      - guide/tutorial-export.md
      - guide/sweeps.md
      - guide/simulation.md
      - guide/sample-paths.md
      - guide/plots.md
      - guide/export.md
      - guide/verify.md
      - guide/check.md
      - guide/extending.md
      - derivations/README.md
  - Reference:
      - reference/models.md
      - reference/input.md
      - reference/command-line.md
      - reference/api.md
      - reference/closed-forms.md
      - reference/numbers.md
      - reference/simulator.md
      - reference/output.md
      - Verdicts of check: reference/verdicts.md
      - reference/latex-input.md
      - What check takes from the text: reference/prose.md
      - reference/limits.md
      - reference/glossary.md
  - Theory:
      - theory/worst-case.md
      - theory/rules.md
      - theory/martingale.md
      - theory/tandems.md
      - theory/networks.md
      - theory/updates.md
      - theory/tightness.md
      - theory/paper.md
  - Development:
      - development/architecture.md
      - development/testing.md
      - development/performance.md
      - CONTRIBUTING.md
