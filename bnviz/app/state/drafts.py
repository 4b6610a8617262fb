"""Text that was typed on Build. It is kept among the preferences, across reloads too, until it is discarded."""

from contextlib import suppress
from typing import Any, TypedDict

import msgspec

from bnviz.app.state.session import Session

_DRAFTS = "text_drafts_v1"  # by the label of a network's origin, and under "" for a new network
_FROM_OTHER_TABS = "other_drafts_v1"  # texts for a place at which this tab has another


class TextDraft(TypedDict):
    text: str
    network: str  # the fingerprint of the network that it began from or, once applied, that it gave
    applied: bool
    problem: str


def draft_at(session: Session, place: str) -> TextDraft | None:
    return session.preferences.get(_DRAFTS, {}).get(place)


def store(session: Session, place: str, draft: TextDraft | None) -> None:
    """The preference is replaced whole, which is how the browser's copy notices a change."""
    places = {origin.label for origin in session.workspaces}
    drafts = session.preferences.get(_DRAFTS, {}).items()
    others = {key: other for key, other in drafts if key != place and (key in places or not other["applied"])}
    session.preferences[_DRAFTS] = others | ({place: draft} if draft else {})


def keep_typed(session: Session, place: str, text: str, began_from: str) -> None:
    store(session, place, TextDraft(text=str(text), network=str(began_from), applied=False, problem=""))


def from_other_tabs(session: Session) -> list[str]:
    return session.preferences.get(_FROM_OTHER_TABS, [])


def swap_with_other_tab(session: Session, place: str) -> None:
    """Show the next text from another tab. This tab's own takes its place in the line."""
    if others := from_other_tabs(session):
        own = draft_at(session, place)
        session.preferences[_FROM_OTHER_TABS] = others[1:] + ([own["text"]] if own and not own["applied"] else [])
        keep_typed(session, place, others[0], session.network.fingerprint)


def merged(newer: dict[str, Any], older: dict[str, Any]) -> dict[str, Any]:
    """The preferences of two tabs. The newer ones win, but no unapplied text is lost."""
    drafts: dict[str, TextDraft] = {}
    others: list[str] = []
    for preferences in (newer, older):
        with suppress(msgspec.ValidationError):
            others += msgspec.convert(preferences.get(_FROM_OTHER_TABS, []), list[str])
            for place, draft in msgspec.convert(preferences.get(_DRAFTS, {}), dict[str, TextDraft]).items():
                if place not in drafts or (drafts[place]["applied"] and not draft["applied"]):
                    drafts[place] = draft
                elif not draft["applied"] and draft["text"] != drafts[place]["text"]:
                    others.append(draft["text"])
    found = older | newer | {_DRAFTS: drafts, _FROM_OTHER_TABS: list(dict.fromkeys(others))}
    return {name: value for name, value in found.items() if value or name not in (_DRAFTS, _FROM_OTHER_TABS)}
