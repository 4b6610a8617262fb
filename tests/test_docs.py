import re
import shlex

import pytest

from bnviz.algorithms.reference import algorithm_table, parameter_table
from bnviz.cli.main import make_parser
from bnviz.common.glossary import glossary_page
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/reference.md", "docs/architecture.md", "docs/refractoring.md", "docs/own_sampler.md"]
)
def test_python_examples_run_and_print_what_their_comments_say(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(blocks(page, "python"))
    exec(code, {})
    expected = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected


def test_the_readmes_commands_run(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines() if line.startswith("bnviz ")]
    assert len(lines) >= 3
    for line in lines:
        assert command(*shlex.split(line, comments=True)[1:])[0] == 0, line


def test_the_algorithm_tables_are_current():
    text = (ROOT / "docs/algorithms.md").read_text(encoding="utf-8")
    assert algorithm_table() in text
    assert parameter_table() in text


def test_the_glossary_is_current():
    assert (ROOT / "docs/glossary.md").read_text(encoding="utf-8") == glossary_page()


def test_every_flag_is_in_the_reference():
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    for parser in make_parser()._subparsers._group_actions[0].choices.values():
        for flag in re.findall(r"--[a-z-]+", parser.format_help()):
            assert flag in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
