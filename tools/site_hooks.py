"""What MkDocs does beyond its settings, so that the site needs nothing from another host."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_NOTEBOOK = "examples/notebook.ipynb"
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    files.append(File.generated(config, _NOTEBOOK, abs_src_path=str(Path(__file__).parents[1] / _NOTEBOOK)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """The notebook lies outside the pages' folder in the repository, and inside it on the site."""
    return markdown.replace(f"../{_NOTEBOOK}", _NOTEBOOK)


def on_page_content(content: str, **_: object) -> str:
    """Browsers typeset MathML by themselves."""

    def typeset(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return _FORMULA.sub(typeset, content)
