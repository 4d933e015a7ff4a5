"""Each model describes itself, on the command line and in help(), and its example runs."""

import pydoc
import re
from dataclasses import dataclass, fields
from typing import Any

import pytest

import symaoi
from symaoi import distributions
from symaoi.cli import run
from symaoi.extend import RATE, Service, Source, argument
from symaoi.models.catalogue import built_in
from symaoi.problems.problem import Problem
from symaoi.text.reader import Reader

MODELS = {name: model for name, model in built_in().items() if isinstance(model, type)}
each_model = pytest.mark.parametrize("name", MODELS)


def example(page):
    return re.search("Example: (.*)", page)[1]


def test_the_list_has_every_model_with_an_example(capsys):
    assert run(["models"]) == 0
    listed = dict(re.findall(r"^  (\w+)\(.*\n((?:      .*\n)*)", capsys.readouterr().out, re.MULTILINE))
    assert all(f"{name}(" in example(listed[name]) for name in MODELS)


@each_model
def test_help_and_the_command_give_the_arguments_and_the_same_example(name, capsys):
    assert run(["models", name.lower()]) == 0
    page, python = capsys.readouterr().out, MODELS[name].__doc__
    for field in fields(MODELS[name]):
        assert all(re.search(rf"^    {field.name.rstrip('_')}  +\w", text, re.M) for text in (page, python))
    names = {
        key: getattr(module, key)
        for module in (symaoi, distributions)
        for key in MODELS.keys() & module.__all__
    }
    assert eval(example(python), names) == Reader(example(page), built_in()).one()


@pytest.mark.slow
@each_model
def test_the_example_has_a_bound(name, capsys):
    run(["models", name])
    text = example(capsys.readouterr().out)
    is_source = isinstance(Reader(text, built_in()).one(), Source)
    source, service = (text, "Rate(1 Mb/s)") if is_source else ("Periodic(1 kb, 10 ms)", text)
    envelopes = Problem(source, service).question.source.envelopes()
    metric = symaoi.delay if envelopes and envelopes[1] == 0 else symaoi.age
    bound = metric(source, service)
    assert "1 us" < bound.evaluate(epsilon=bound.epsilon and "1e-3", digits=3) < "1 s"


def test_help_shows_it():
    page = pydoc.render_doc(symaoi.Periodic)
    assert "w       a time, positive; or its frequency" in page and 'Example: Periodic("1 kb"' in page


def test_a_model_of_your_own_needs_neither_docstring_nor_example(capsys):
    @dataclass(frozen=True, repr=False)
    class Undocumented(Service):
        c: Any = argument(RATE)

    assert Undocumented.__doc__ == "Arguments:\n    c  a data rate, positive"
    assert run(["models"]) == 0 and "  Undocumented(c)\n" in capsys.readouterr().out


def test_an_unknown_name(capsys):
    assert run(["models", "Priodic"]) == 2 and "did you mean Periodic?" in capsys.readouterr().err
