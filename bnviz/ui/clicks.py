"""Hearing every click on a figure or a panel once, and in order. `assets/clicks.js` is the browser's side."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

Click = dict[str, Any]


def with_click_reporter(script: Path) -> str:
    """The source of a component that calls `clickReporter`."""
    reporter = Path(__file__).parent / "assets" / "clicks.js"
    return "\n".join(path.read_text(encoding="utf-8") for path in (reporter, script))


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
