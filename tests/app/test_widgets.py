"""Streamlit's widgets, tied to a session."""

import sys

import pytest
from streamlit.testing.v1 import AppTest

from bnviz.app.live.tab import ActMessage


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """AppTest leaves its script as `__main__`, which a process that a later test spawns would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


def page_with_widgets():
    import streamlit as st

    from bnviz.app.state.read_only_session import Binding
    from bnviz.app.views.components import widgets
    from bnviz.app.views.components.live_parts import current_tab

    heard, state = st.session_state.setdefault("heard", []), st.session_state.setdefault("state", {"side": "left"})
    with current_tab().running_script("Test", widgets.take_input):
        widgets.radio(
            "Side", ["left", "right"], binding=Binding("side", state["side"], lambda side: state.update(side=side))
        )
        widgets.button("Tell", lambda: heard.append(state["side"]))


def opened_page():
    return AppTest.from_function(page_with_widgets, default_timeout=60).run()


def test_a_button_acts_on_a_value_that_came_with_it():
    page = opened_page()
    page.radio[0].set_value("right")
    page.session_state.tab.receive_act(ActMessage(1, 0, "buttons", {"key": page.button[0].key}))
    assert page.run().session_state.heard == ["right"]


def test_a_request_with_an_outdated_value_does_not_undo_a_change_from_elsewhere():
    page = opened_page()
    outdated = page._tree.get_widget_states()
    page.session_state.state["side"] = "right"
    assert page.run().radio[0].value == "right"
    assert page._run(outdated).session_state.state == {"side": "right"}
