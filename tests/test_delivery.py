"""The mends for Streamlit's races, each tried on the part of Streamlit that it changes."""

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue
from streamlit.runtime.state import SafeSessionState

from bnviz.ui.delivery import mend_delivery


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
    message, queue = ForwardMsg(), ForwardMsgQueue()
    field = getattr(message, answer)
    setattr(message, answer, True) if isinstance(field, bool) else field.SetInParent()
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
