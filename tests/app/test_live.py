"""The live route, on a server of its own and without Streamlit."""

import json
import socket
import threading
import time
from contextlib import suppress

import pytest
import uvicorn
from hypothesis import given
from hypothesis import strategies as st
from starlette.applications import Starlette
from starlette.routing import WebSocketRoute
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from bnviz.app.live import route
from bnviz.app.live.changes import changes
from bnviz.app.live.content import Content
from bnviz.app.live.tab import Tab
from bnviz.errors import BnvizError
from tests.app.sessions import until

ORIGIN = "http://classroom.test"


def applied(value, path, *new):
    inner = [applied(value[path[0]], path[1:], *new)] if path[1:] else new
    return {key: item for key, item in value.items() if key != path[0]} | dict.fromkeys(path[: len(inner)], *inner)


@pytest.fixture(scope="module")
def address():
    server = uvicorn.Server(
        uvicorn.Config(Starlette(routes=[WebSocketRoute("/", route.live_route)]), log_level="error")
    )
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"ws://127.0.0.1:{listener.getsockname()[1]}/"
        server.should_exit = True
        thread.join()


class Client:
    def __init__(self, address, token, origin=ORIGIN):
        opening = connect(address, subprotocols=["bnviz", token], origin=origin, proxy=None, close_timeout=0.1)
        self.socket = opening.__enter__()
        self.frame = {}

    def send(self, **message):
        self.socket.send(b"\0" + json.dumps(message).encode())

    def next(self):
        self.send(kind="next")
        changed = json.loads(self.socket.recv(30))["changes"]
        for change in changed:
            self.frame = applied(self.frame, *change)
        return changed

    def act(self, number, text, seen=0):
        self.send(kind="act", id=number, seen=seen, to="note", act={"text": text})
        while self.frame.get("lastAct", 0) < number:
            self.next()

    def closing_code(self):
        with pytest.raises(ConnectionClosed) as closed:
            self.socket.recv(30)
        return closed.value.rcvd and closed.value.rcvd.code


def tab_with_notes(*notes):
    tab, notes = Tab({"network": "asia"}, ORIGIN), list(notes)

    def note(act):
        if act["text"] == "bad":
            raise BnvizError("Refused.")
        notes.append(act["text"])

    with tab.running_script("Test", lambda: None):
        tab.parts["notes"] = lambda: Content(" ".join(notes), {"large": {"x": list(range(1000))}}, {"note": note})
    return tab


def test_each_tab_gets_its_own_frames_and_only_what_changed(address):
    tabs = [tab_with_notes(name) for name in ("mine", "yours")]
    mine, yours = (Client(address, tab.token) for tab in tabs)
    mine.next()
    mine.send(kind="act", id=1, seen=0, to="note", act={"text": "too"})
    changed = mine.next()
    while mine.frame["lastAct"] < 1:
        changed += mine.next()
    yours.next()
    assert [client.frame["parts"]["notes"]["markup"] for client in (mine, yours)] == ["mine too", "yours"]
    assert "large" not in str(changed)


def test_a_wrong_token_or_origin_is_refused(address):
    tab = tab_with_notes()
    for token, origin in ((tab.token[:-1], ORIGIN), (tab.token, "http://other.test"), (tab.token, None)):
        with pytest.raises(InvalidStatus, match="403"):
            Client(address, token, origin)


def test_an_act_that_is_sent_again_counts_once_and_work_rests_in_between(address):
    tab = tab_with_notes()
    client = Client(address, tab.token)
    client.next()
    client.act(1, "once")
    task = tab.session.task("slot", 1, lambda task: task.sleep_until(60))
    client.socket.close()
    until(lambda: task.resting)
    client = Client(address, tab.token)
    client.act(1, "once")
    client.act(2, "more")
    assert (client.frame["parts"]["notes"]["markup"], task.resting) == ("once more", False)
    task.cancel()


def test_a_refusal_stays_until_an_act_that_has_seen_it(address):
    tab = tab_with_notes()
    client = Client(address, tab.token)
    client.next()
    client.act(1, "bad")
    client.act(2, "typed ahead")
    assert (tab.session.messages, client.frame["refused"]) == ([("error", "Refused.")], [1])
    client.act(3, "later", seen=2)
    assert tab.session.messages == []


@pytest.mark.parametrize(
    ("pieces", "code"),
    [
        ([b"\0" * (route.MOST_PIECE_BYTES + 1)], 1009),
        ([b"\1" * route.MOST_PIECE_BYTES] * 3, 1009),
        (["text"], 1008),
        ([b"\0[1]"], 1008),
        ([b'\0{"kind":"act"}'], 1008),
        ([b'\0{"kind":"other"}'], 1008),
    ],
)
def test_a_message_that_is_too_large_or_malformed_ends_the_connection(address, pieces, code, monkeypatch):
    monkeypatch.setattr(route, "MOST_MESSAGE_BYTES", 2 * route.MOST_PIECE_BYTES)
    tab = tab_with_notes()
    client = Client(address, tab.token)
    with suppress(ConnectionClosed):
        for piece in pieces:
            client.socket.send(piece)
    assert client.closing_code() == code


def test_a_flood_is_slowed_down_and_not_lost(address):
    tab, began = tab_with_notes(), time.monotonic()
    client = Client(address, tab.token)
    client.next()
    for number in range(1, 2 * route.PIECES_A_SECOND):
        client.send(kind="act", id=number, seen=0, to="note", act={"text": "x"})
    client.act(2 * route.PIECES_A_SECOND, "x")
    assert time.monotonic() - began > 0.9
    assert client.frame["parts"]["notes"]["markup"].count("x") == 2 * route.PIECES_A_SECOND


def test_a_part_that_fails_shows_no_traceback():
    tab = tab_with_notes()
    tab.parts["broken"] = lambda: 1 / 0
    parts = tab.frame()["parts"]
    assert ("The server&#x27;s log has the details" in parts["broken"]["markup"], "notes" in parts) == (True, True)


values = st.recursive(st.none() | st.integers(0, 2), lambda inner: st.dictionaries(st.sampled_from("abc"), inner))


@given(values, values)
def test_the_changes_turn_one_frame_into_the_other(old, new):
    frame = {"top": old}
    for change in changes({"top": old}, {"top": new}):
        frame = applied(frame, *change)
    assert frame == {"top": new}
