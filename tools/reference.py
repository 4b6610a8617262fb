"""Writes the reference pages that follow from docstrings and declarations."""

import argparse
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docstring_parser import DocstringStyle, parse

import bnviz
from bnviz.algorithms.parameters import PARAMETERS, show
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.cli import app
from bnviz.cli.main import make_commands
from bnviz.common.glossary import TERMS

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
_MARK = "<!-- Written by `make reference`. Change the source, not this page. -->"
_FUNCTIONS = ("load", "infer", "sample", "compare", "tune", "sampler", "threshold_map", "refractor", "fit")
# A network's other members serve the engine, and are not public.
_MEMBERS_OF_NETWORK = ("states", "arcs", "parents", "table")


def python_page() -> Iterator[str]:
    yield "# Python"
    yield "Every name here belongs to the package `bnviz`, and `bnviz.__version__` is the installed version."
    public = {name: getattr(bnviz, name) for name in dict.fromkeys([*_FUNCTIONS, *bnviz.__all__])}
    yield "## Functions"
    for name, function in public.items():
        if inspect.isfunction(function):
            yield from _described(f"### {name}", f"bnviz.{name}", function)
    yield "## Classes"
    for name, kind in public.items():
        if inspect.isclass(kind) and not issubclass(kind, Exception):
            yield from _described(f"### {name}", "", kind)
            for member, value in vars(kind).items():
                is_public = member in _MEMBERS_OF_NETWORK if name == "Network" else member[0] != "_" and value.__doc__
                if is_public and (inspect.isfunction(value) or hasattr(value, "fget") or hasattr(value, "attrname")):
                    yield from _described(f"#### {name}.{member}", member, value)
    yield "## Errors"
    errors = [kind for kind in public.values() if inspect.isclass(kind) and issubclass(kind, Exception)]
    yield _table(
        ["Error", "Is a", "Meaning"],
        [[f"`{kind.__name__}`", f"`{kind.__bases__[0].__name__}`", kind.__doc__ or ""] for kind in errors],
    )


def _described(heading: str, name: str, thing: Any) -> Iterator[str]:
    text = parse(inspect.getdoc(thing) or "", DocstringStyle.GOOGLE)
    yield heading
    if inspect.isfunction(thing):
        yield f"```text\n{name}{_signature(thing)}\n```"
    yield from (_unwrapped(part) for part in (text.short_description, text.long_description) if part)
    if text.params:
        yield "\n".join(f"- `{item.arg_name}`: {_unwrapped(item.description)}" for item in text.params)
    if text.returns:
        yield f"**Returns:** {_unwrapped(text.returns.description)}"
    for error in text.raises:
        yield f"**Raises** `{error.type_name}`**:** {_unwrapped(error.description)}"
    for example in text.examples:
        yield f"```pycon\n{example.description}\n```"


def _signature(function: Any) -> str:
    given = inspect.signature(function).parameters.values()
    plain = [argument.replace(annotation=argument.empty) for argument in given if argument.name != "self"]
    return re.sub(r"(.{45,62},) ", "\\1\n    ", str(inspect.Signature(plain)))


def _unwrapped(text: str | None) -> str:
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in (text or "").split("\n\n"))


def _table(headings: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))


def commands_page() -> Iterator[str]:
    yield "# Commands"
    yield "`bnviz COMMAND --help` prints the same. Bad input exits with 2 and a message on standard error."
    yield from ("## bnviz app", _sentence(app.HELP))
    for name, parser in make_commands()[1].items():
        yield from (f"## bnviz {name}", _sentence(parser.description or ""))
        # argparse documents no way to list a parser's arguments.
        actions = [action for action in parser._actions if action.dest != "help"]
        yield _table(["Argument", "Meaning"], [[f"`{_usage(action)}`", action.help or ""] for action in actions])
        yield from [parser.epilog] if parser.epilog else []


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _usage(action: argparse.Action) -> str:
    value = "" if action.nargs == 0 else str(action.metavar or action.dest.upper())
    usage = f"{', '.join(action.option_strings)} {value}{' ...' * (action.nargs == '+')}".strip()
    return f"{usage} (required)" if action.required and action.option_strings else usage


def parameters_page() -> Iterator[str]:
    yield "# Algorithms and parameters"
    yield (
        "Give a parameter as a keyword in Python, with `--set` in a command, or after the algorithm's name, as in"
        " `asrepis:alpha_r=0.5,cv_c=0`. [Sources](../sources.md) says which of the works below were read."
    )
    yield "## Algorithms"
    rows = []
    for name, algorithm in ALGORITHMS.items():
        presets = ", ".join(f"`{key}={show(value)}`" for key, value in algorithm.presets.items())
        rows += [] if algorithm.own_code else [[f"`{name}`", algorithm.summary, presets, algorithm.source]]
    yield _table(["Name", "How it works", "Its own defaults", "Source"], rows)
    yield "## Parameters"
    yield (
        "Giving `alpha_r` or `alpha_s` to a sampler without weight control turns that rule on, and `alpha_r` must be"
        " below `alpha_s`. Giving `max_arcs` without a `scope` chooses `informative`."
    )
    yield _table(
        ["Name", "Meaning", "Range", "Default", "Taken by"],
        [[f"`{name}`", p.help, p.range_text, show(p.default), _takers(name)] for name, p in PARAMETERS.items()],
    )


def _takers(parameter: str) -> str:
    built_in = {name: algorithm for name, algorithm in ALGORITHMS.items() if not algorithm.own_code}
    takers = [name for name, algorithm in built_in.items() if parameter in algorithm.parameters]
    others = [name for name in built_in if name not in takers]
    return ", ".join(takers) if len(takers) <= len(others) else f"all but {', '.join(others)}"


def glossary_page() -> Iterator[str]:
    yield "# Glossary"
    yield "In the app, point at or tap a word with a dotted line to see its definition."
    yield from (f"**{term.name}.** {term.definition}" for term in TERMS)


def pages() -> dict[str, str]:
    made = {"python": python_page, "commands": commands_page, "parameters": parameters_page, "glossary": glossary_page}
    return {f"{name}.md": "\n\n".join([*page(), _MARK]) + "\n" for name, page in made.items()}


if __name__ == "__main__":
    for file_name, content in pages().items():
        (FOLDER / file_name).write_text(content, encoding="utf-8")
