"""A poll that was on its way repeats the state of widgets that have left the page. None may act twice."""

from streamlit.testing.v1 import AppTest


def page_with_widgets():
    from unittest.mock import Mock

    import streamlit as st

    from bnviz.app.views.components import widgets
    from bnviz.app.views.controls import files

    st.session_state.setdefault("session", Mock())
    heard = st.session_state.setdefault("heard", [])
    with widgets.menu("Open", "open_menu"):
        files.uploader("Network", "network_file", lambda name, _: heard.append(name))
    if not heard:
        widgets.radio("Side", ["left", "right"], binding=widgets.Binding("side", "left", heard.append))


def opened_page():
    return AppTest.from_function(page_with_widgets, default_timeout=60).run()


def report_twice(page):
    before = page._tree
    states = before.get_widget_states()
    for _ in range(2):
        page._tree = before  # from which the test runner takes the bytes of an upload
        page._run(states)
    assert not page.exception


def test_a_file_is_opened_once_and_can_be_given_again():
    page = opened_page()
    for times in (1, 2):
        page.file_uploader[0].upload("lawn.bif", b"a network")
        report_twice(page)
        assert page.session_state.heard == ["lawn.bif"] * times
        # A menu that is closed a second time is one that the user may have opened again.
        assert page.session_state.generations["open_menu"] == times


def test_a_choice_that_removes_its_widget_is_stored_once():
    page = opened_page()
    page.radio[0].set_value("right")
    report_twice(page)
    assert page.session_state.heard == ["right"]
