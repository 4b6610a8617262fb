"""Text as markup. Everything here is escaped, since Streamlit's own text elements read Markdown."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

import streamlit as st

from bnviz.common.glossary import split_at_terms
from bnviz.common.notation import subscripted

Notice = tuple[str, str]  # info, success, warning or error; and the text
Tile = tuple[str, str, str, str]  # label, value, the line below it, and help


def typeset(text: str) -> str:
    """Escaped, with real subscripts in the parameters' symbols."""
    return subscripted(escape(text))


def explained(text: str) -> str:
    """Typeset, with the glossary's terms marked. `static/live/definitions.js` shows what they mean."""
    return "".join(
        f'<dfn tabindex="0" data-definition="{escape(term.definition)}">{typeset(words)}</dfn>'
        if term
        else typeset(words)
        for words, term in split_at_terms(text)
    )


def caption_markup(text: str, tip: str = "") -> str:
    return f'<div class="bnviz-caption" title="{escape(tip)}">{explained(text)}</div>'


def heading_markup(text: str) -> str:
    return f'<div class="bnviz-heading">{typeset(text)}</div>'


def caption(text: str, tip: str = "") -> None:
    st.html(caption_markup(text, tip))


def heading(text: str) -> None:
    st.html(heading_markup(text))


def notice_markup(kind: str, text: str, control: str = "") -> str:
    """`control` is the markup of a button that answers the notice."""
    return f'<div class="bnviz-notice {kind}">{control}{explained(text)}</div>'


def notices(found: Iterable[Notice]) -> str:
    items = "".join(notice_markup(kind, text) for kind, text in found)
    return f'<div class="bnviz-notices" role="status">{items}</div>'


def tiles(found: Iterable[Tile]) -> str:
    items = "".join(
        f'<div class="bnviz-tile" title="{escape(tip)}"><small>{typeset(label)}</small>'
        f"<b>{escape(value)}</b><small>{escape(below)}</small></div>"
        for label, value, below, tip in found
    )
    return f'<div class="bnviz-tiles">{items}</div>'


def table_markup(
    rows: Sequence[Sequence[str]],
    title: str = "",
    text_columns: int = 1,
    marked: Collection[tuple[int, int]] = (),
    first_column: Sequence[str] = (),
) -> str:
    """The first row is the heading. Columns after the first `text_columns` hold numbers.

    `first_column` is markup that stands in for each row's first cell.
    """

    def cell(row: int, column: int) -> str:
        tag = "td" if row else "th"
        classes = ["number"] * (column >= text_columns) + ["marked"] * ((row, column) in marked)
        text = rows[row][column]
        content = (
            explained(text) if not row else first_column[row - 1] if first_column and not column else typeset(text)
        )
        return f'<{tag} class="{" ".join(classes)}">{content}</{tag}>'

    body = "".join(f"<tr>{''.join(cell(r, c) for c in range(len(row)))}</tr>" for r, row in enumerate(rows))
    label = f"<caption>{escape(title)}</caption>" if title else ""
    return f'<div class="bnviz-table" tabindex="0"><table>{label}{body}</table></div>'


def tables(*markups: str) -> str:
    return f'<div class="bnviz-tables">{"".join(markups)}</div>'
