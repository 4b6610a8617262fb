"""The whole network as text. What was typed is kept, across reloads too, until it is applied or discarded."""

import re
from functools import lru_cache
from html import escape

from bnviz.app.state import drafts
from bnviz.app.state.drafts import TextDraft
from bnviz.app.state.editor import Editor
from bnviz.app.state.session import Session
from bnviz.app.views.build.build_state import TEXT, is_blank, show_blank, show_side
from bnviz.app.views.components.markup import button, tag
from bnviz.app.views.components.text import notice_markup
from bnviz.editing.edit import Edit
from bnviz.editing.text import take_text, write_text
from bnviz.editing.text_reading import is_typed_network
from bnviz.errors import BnvizError
from bnviz.model.network import Network

EXAMPLE = """\
# The burglar alarm. Type over it.
P(Burglary) = 0.001
P(Earthquake) = 0.002

P(Alarm | Burglary, Earthquake) =
  yes, yes: 0.95
  yes, no:  0.94
  no, yes:  0.29
  no, no:   0.001

P(JohnCalls | Alarm) = 0.90 0.05
P(MaryCalls | Alarm) = 0.70 0.01
"""

_MOST_ENTRIES = 20_000
_HINT = (
    "A row's last number may be left out. States are yes and no unless you write <code>Sky = {clear, cloudy}</code>."
    " You can also paste a network file, such as BIF, NET or XDSL."
)


def _place(session: Session) -> str:
    return "" if is_blank(session) else session.workspace.origin.label


@lru_cache(maxsize=4)
def _written(network: Network) -> str:
    return write_text(network) if sum(node.table.size for node in network.nodes) <= _MOST_ENTRIES else ""


def _draft(session: Session) -> TextDraft:
    """Once applied, a text keeps its comments and layout until the network changes another way."""
    kept, fingerprint = drafts.draft_at(session, _place(session)), session.network.fingerprint
    if kept and (not kept["applied"] or kept["network"] == fingerprint):
        return kept
    text = EXAMPLE if is_blank(session) else _written(session.network)
    return TextDraft(text=text, network=fingerprint, applied=True, problem="")


def swap_draft(session: Session) -> None:
    drafts.swap_with_other_tab(session, _place(session))


def discard_draft(session: Session) -> None:
    drafts.store(session, _place(session), None)


def apply_draft(session: Session) -> None:
    draft, editor = _draft(session), Editor.of(session)
    try:
        outcome = take_text(draft["text"], None if is_blank(session) else session.network)
    except BnvizError as problem:
        drafts.store(session, _place(session), {**draft, "problem": str(problem)})
        return
    discard_draft(session)
    if isinstance(outcome, Edit):
        editor.apply(outcome)
    else:
        if not is_blank(session):
            session.say("info", f"This is a new network. {session.workspace.origin.label} is unchanged, under Network.")
        editor.begin(outcome)
        show_blank(session, False)
        show_side(session, TEXT)
    if is_typed_network(draft["text"]):
        drafts.store(
            session, _place(session), {**draft, "network": session.network.fingerprint, "applied": True, "problem": ""}
        )


def text_markup(session: Session) -> str:
    draft, blank = _draft(session), is_blank(session)
    line = found[1] if (found := re.match(r"Line (\d+)", draft["problem"])) else None
    area = tag(
        "textarea",
        "\n" + escape(draft["text"]),  # a browser drops the first line break
        aria_label="The network as text",
        placeholder="A large network is not written out here.\nType or paste another one." * (not draft["text"]),
        spellcheck="false",
        autocapitalize="off",
        wrap="off",
        data_act={"of": _place(session), "network": draft["network"]},
        data_to="drafts",
        data_live="",
        data_key=f"text {_place(session)}",
        data_line=line,
        style=line and f"--line:{line}",
    )
    remark = ""
    if draft["problem"]:
        remark = tag("div", notice_markup("error", draft["problem"]), role="alert")
    elif not blank and draft["network"] != session.network.fingerprint:
        remark = notice_markup(
            "warning", "The network has changed since you began this text. Apply undoes that change."
        )
    if drafts.from_other_tabs(session):
        remark += notice_markup("info", "Another tab left a different text.", button("Show it", {"do": "swap_text"}))
    controls = [
        button("Build this network" if blank else "Apply", {"do": "apply_text"}, class_="primary"),
        tag("span", "or Ctrl+Enter", class_="wide hint"),
        "" if draft["applied"] else button("Discard my text", {"do": "discard_text"}),
    ]
    editor = tag(
        "div", tag("div", "", aria_hidden="true", data_filled="", data_key="gutter") + area, class_="bnviz-editor"
    )
    return editor + remark + tag("div", "".join(controls), class_="row") + tag("p", _HINT, class_="hint")
