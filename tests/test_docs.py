"""The manual's examples run, its generated pages are current, and its site builds."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

import bnviz
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.editing.text_reading import read_text
from bnviz.formats.sample_networks import catalogue
from tests.support import ROOT
from tools import reference

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    ALGORITHMS.pop("flat", None)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run_and_print_what_their_comments_say(page, capsys):
    code = "\n".join(blocks(page, "python"))
    exec(code, {})
    expected = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected


@pytest.mark.parametrize("name", ["README.md", "docs/tutorials/tuning.md", "docs/tutorials/own-sampler.md"])
def test_the_commands_run(name, command, tmp_path):
    (tmp_path / "flat.py").write_text(blocks(DOCS / "tutorials/own-sampler.md", "python")[0])
    lines = re.findall(r"^bnviz (?!app)(.*)", "\n".join(blocks(ROOT / name, "sh")), re.MULTILINE)
    assert lines
    for line in lines:
        assert command(*shlex.split(line, comments=True))[0] == 0, line


@pytest.mark.filterwarnings("ignore:Each row")
def test_the_tutorials_fit(tmp_path):
    (tmp_path / "nights.csv").write_text(*blocks(page := DOCS / "tutorials/building.md", "csv"))
    fitted = bnviz.fit(read_text("P(Alarm)\nP(JohnCalls | Alarm)"), "nights.csv")
    assert f"after {fitted.table('JohnCalls')[0, 0]:.1%} of alarms" in page.read_text(encoding="utf-8")


def test_the_generated_pages_are_current():
    for name, text in reference.pages().items():
        assert (reference.FOLDER / name).read_text(encoding="utf-8") == text, "run `make reference`"


def test_the_reference_names_every_public_name_and_sample_network():
    text = reference.pages()["python.md"]
    assert [name for name in (*bnviz.__all__, *catalogue()) if not re.search(rf"\b{name}\b", text)] == []


def test_the_readmes_links_lead_somewhere():
    """MkDocs checks those of the other pages."""
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)", PAGES[0].read_text(encoding="utf-8")):
        assert (ROOT / path).exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / path).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.slow
def test_the_site_typesets_formulas_offline_and_fails_on_a_broken_link(tmp_path):
    for folder in ("docs", "tools", "examples"):
        shutil.copytree(ROOT / folder, folder)
    shutil.copy(ROOT / "mkdocs.yml", ".")
    build = [sys.executable, "-m", "mkdocs", "build"]
    subprocess.run(build, check=True, capture_output=True)
    page = (tmp_path / "site/explanation/weight-control/index.html").read_text(encoding="utf-8")
    assert ("<msqrt>" in page, "$" in page.partition("<article")[2].partition("</article")[0]) == (True, False)
    assert not re.search(r'<(?:script|link|img)[^>]*"https?:', page)
    with open("docs/index.md", "a") as index:
        index.write("[gone](sources.md#gone)\n")
    failed = subprocess.run(build, capture_output=True, text=True)
    assert (failed.returncode, "#gone" in failed.stderr) == (1, True)
