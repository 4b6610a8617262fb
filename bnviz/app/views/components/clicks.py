"""Hearing every click on a figure or a panel once, and in order. `static/clicks.js` is the browser's side."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from bnviz.common.paths import ASSETS

Click = dict[str, Any]


def with_click_reporter(script: Path) -> str:
    """The source of a component that calls `clickReporter`."""
    return "\n".join(path.read_text(encoding="utf-8") for path in (ASSETS / "clicks.js", script))


def last_heard(key: str) -> int:
    """The time of that component's latest click, by the browser's clock."""
    return st.session_state.get(f"heard_{key}", 0)


def each_new_click(key: str, on_click: Callable[[Click], None] | None) -> Callable[[], None]:
    def received() -> None:
        for click in st.session_state.get(key, {}).get("clicks") or []:
            if on_click and click["at"] > last_heard(key):
                st.session_state[f"heard_{key}"] = click["at"]
                on_click(click)

    return received
