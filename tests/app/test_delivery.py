"""The mends for Streamlit's races, each tried on the part of Streamlit that it changes."""

import asyncio
import time
from unittest.mock import Mock

import pytest
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.scriptrunner import ScriptRunnerEvent
from streamlit.runtime.state import SafeSessionState

from bnviz.app.views.delivery import mend_delivery
from tests.support import awaited


@pytest.fixture(autouse=True)
def _mended():
    mend_delivery()


@pytest.mark.parametrize(("next_run", "sent"), [(["live"], ["delta", "script_finished"]), (None, ["script_finished"])])
def test_only_a_whole_new_page_drops_unsent_elements(next_run, sent):
    element, queue = ForwardMsg(), ForwardMsgQueue()
    element.delta.fragment_id, element.delta.new_element.markdown.body = "live", "a graph"
    queue.enqueue(element)
    queue.enqueue(ForwardMsg(script_finished=ForwardMsg.FINISHED_SUCCESSFULLY))
    queue.clear(retain_lifecycle_msgs=True, fragment_ids_this_run=next_run)
    assert [message.WhichOneof("type") for message in queue.flush()] == sent


@pytest.mark.parametrize("next_run", [["live"], None])
@pytest.mark.parametrize("answer", ["file_urls_response", "backend_operation_response", "heartbeat_ack"])
def test_no_run_drops_an_answer_that_the_browser_waits_for(answer, next_run):
    message, queue = ForwardMsg(**{answer: True if answer == "heartbeat_ack" else {}}), ForwardMsgQueue()
    queue.enqueue(message)
    queue.clear(retain_lifecycle_msgs=True, fragment_ids_this_run=next_run)
    assert queue.flush() == [message]


def test_a_newer_request_waits_for_the_callbacks():
    def give_way():
        raise InterruptedError

    class Callbacks(dict):
        def on_script_will_rerun(self, *_, **__):
            state["clicks"] += 1

    inner = Callbacks(clicks=0)
    state = SafeSessionState(inner, give_way)
    state.on_script_will_rerun(None)
    assert inner["clicks"] == 1
    with pytest.raises(InterruptedError):
        state["clicks"] = 2


def test_a_download_outlives_redraws_for_a_minute_and_no_longer(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    files = MediaFileManager(MemoryMediaFileStorage("/media"))
    old_button, button = (files.add_deferred(lambda: b"work", "text/plain", "the same place") for _ in range(2))

    def frames_at(seconds):
        now[0] = seconds
        for _ in range(3):
            files.remove_orphaned_files()

    frames_at(0)
    name = files.execute_deferred(old_button).rpartition("/")[2]
    frames_at(10)
    frames_at(65)
    assert files.read_file(name).content == b"work"
    with pytest.raises(MediaFileStorageError):
        files.execute_deferred(old_button)
    frames_at(75)
    assert files.read_file(name) is None
    assert files.execute_deferred(button).endswith(name)


@pytest.mark.parametrize(
    ("fragment", "page", "is_run"), [("live", "this", True), ("live", "left", False), ("", "next", True)]
)
def test_only_polls_of_a_page_that_was_left_are_ignored(fragment, page, is_run):
    session = Mock(_scriptrunner=None, _pages_manager=Mock(current_page_script_hash="this"))
    AppSession.request_rerun(session, ClientState(fragment_id=fragment, page_script_hash=page))
    assert session._create_scriptrunner.called == is_run


def test_a_run_that_ended_is_heard_after_the_next_has_begun_but_an_interrupted_one_is_not(monkeypatch):
    monkeypatch.setattr("streamlit.runtime.app_session.ScriptRunner", Mock())
    ended, interrupted = Mock(spec=[]), Mock(spec=[])

    async def what_is_sent():
        session = Mock(_scriptrunner=ended, _event_loop=asyncio.get_running_loop())
        session._script_event_loop.is_closed.return_value = False
        AppSession._create_scriptrunner(session, None)
        for sender, text in ((ended, "the last element"), (interrupted, "an outdated one")):
            event = ScriptRunnerEvent.ENQUEUE_FORWARD_MSG
            AppSession._handle_scriptrunner_event_on_event_loop(session, sender, event, forward_msg=text)
        assert session._scriptrunner is not ended
        return [call.args[0] for call in session._enqueue_forward_msg.call_args_list]

    assert awaited(what_is_sent()) == ["the last element"]
