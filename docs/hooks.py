"""What MkDocs needs beyond the pages: the files outside docs/ that they link to, and the public names."""

import inspect
import os
import re
from importlib import import_module
from pathlib import Path

import griffe
from mkdocs.structure.files import File

from symaoi.laws.component import Component

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"


class Doctests(griffe.Extension):
    """Markdown would take the >>> of a docstring for a quotation."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^>>> .*(\n.+)*", r"```text\n\g<0>\n```", obj.docstring.value)


def _in_site(path):
    if path == ROOT / "README.md":
        return "overview.md"  # as README.md, it would be a second index
    return path.relative_to(DOCS if path.is_relative_to(DOCS) else ROOT).as_posix()


def on_files(files, config):
    outside = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "derivations").glob("*.*")]
    for path in outside:
        files.append(File.generated(config, _in_site(path), abs_src_path=str(path)))


def on_page_markdown(markdown, page, **_):
    """Links are written for the repository, so that they work there too."""
    source = Path(page.file.abs_src_path).resolve()

    def moved(link):
        target = (source.parent / link[0]).resolve()
        if not target.exists():
            return link[0]  # MkDocs reports it
        return Path(os.path.relpath(_in_site(target), Path(page.file.src_uri).parent)).as_posix()

    markdown = re.sub(r"(?<=\]\()[\w./-]+\.\w+(?=[#)])", moved, markdown)
    # In a table, GitHub needs a backslash before a bar in code, and MkDocs would print it.
    markdown = re.sub(r"(?m)^\|.*", lambda row: re.sub(r"`[^`]*`", _unescaped, row[0]), markdown)
    return re.sub(r"<!-- (all|models) of ([\w.]+) -->", lambda found: _entries(*found.groups()), markdown)


def _unescaped(code):
    return code[0].replace("\\|", "|")


def _entries(which, name):
    """A model's entry is its `help()`, since its fields and methods are not what a user writes."""
    module = import_module(name)
    things = {one: getattr(module, one) for one in sorted(module.__all__)}
    models = [one for one, thing in things.items() if _is_a_model(thing) and name != "symaoi.extend"]
    if which == "models":
        return "\n".join(_model(f"{name}.{one}", things[one]) for one in models)
    others = sorted(things.keys() - {*models}, key=lambda one: (not inspect.isfunction(things[one]), one))
    introduction = [] if name == "symaoi" else [inspect.getdoc(module), ""]
    return "\n".join([*introduction, *(f"::: {name}.{one}" for one in others)])


def _is_a_model(thing):
    return inspect.isclass(thing) and issubclass(thing, Component)


def _model(path, model):
    name, text = model.__name__, inspect.getdoc(model)
    if not text.startswith(f"{name}("):
        arguments = [*inspect.signature(model.__init__).parameters.values()][1:]
        signature = inspect.Signature([one.replace(annotation=one.empty) for one in arguments])
        text = f"{name}{signature}\n\n{text}"
    return f"### `{name}` {{#{path}}}\n\n```text\n{text}\n```\n"
