import ast
from collections import defaultdict
from pathlib import Path

import symaoi


def test_a_class_name_means_one_thing():
    files = defaultdict(list)
    for path in Path(symaoi.__file__).parent.rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                files[node.name].append(path.name)
    assert len(files) > 200
    assert {name: where for name, where in files.items() if len(where) > 1} == {}
