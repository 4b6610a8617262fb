"""Mends for races in Streamlit, which live parts lose now and then on a busy machine."""

import time
from functools import cache
from typing import Any

from streamlit.runtime import forward_msg_queue
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.scriptrunner import ScriptRunnerEvent
from streamlit.runtime.state import SafeSessionState

_DOWNLOAD_SECONDS = 60.0


@cache
def mend_delivery() -> None:
    _deliver_what_ended_runs_sent()
    _ignore_polls_of_other_pages()
    _finish_callbacks()
    _keep_unsent_elements()
    _keep_unsent_answers()
    _give_downloads_time()


def _give_downloads_time() -> None:
    """A redrawn button's download is dropped at once, and a finished file after two frames of any tab on the server.

    Either can be sooner than the browser asks for it, so both stay for a while.
    """

    def remove_old_orphans(files: Any) -> None:
        with files._lock:
            now = time.monotonic()
            used = {name for places in files._files_by_session_and_coord.values() for name in places.values()}

            def expired(records: dict[str, dict[str, Any]]) -> list[str]:
                since = {name: records[name].setdefault("unused_since", now) for name in records.keys() - used}
                return [name for name in since if now - since[name] > _DOWNLOAD_SECONDS]

            for name in expired({name: vars(about) for name, about in files._file_metadata.items()}):
                files._delete_file(name)
            for name in expired(files._deferred_callables):
                files._drop_deferred_id(name)

    managers: Any = MediaFileManager
    managers.remove_orphaned_files = remove_old_orphans


def _keep_unsent_answers() -> None:
    """A new page drops all that is unsent, even the answer without which an upload or a download cannot begin."""
    queues: Any = forward_msg_queue
    queues._LIFECYCLE_MSG_TYPES |= {"file_urls_response", "backend_operation_response", "heartbeat_ack"}


def _keep_unsent_elements() -> None:
    """A poll drops what the run before it has not sent yet, but lets that run's end through.

    The browser then takes the live part for gone, and removes it with its zoom, its focus and what was being typed.
    """
    queues: Any = ForwardMsgQueue
    clear = queues.clear

    def clear_sparingly(queue: Any, retain_lifecycle_msgs: bool = False, fragment_ids_this_run: Any = None) -> None:
        clear(queue, retain_lifecycle_msgs, None if fragment_ids_this_run is None else [])

    queues.clear = clear_sparingly


def _finish_callbacks() -> None:
    """Any use of the session's state gives way to a newer request, which would cut a click's callback short."""
    states: Any = SafeSessionState
    run_callbacks = states.on_script_will_rerun

    def run_to_the_end(state: Any, *arguments: Any, **options: Any) -> None:
        give_way = state._yield_callback
        object.__setattr__(state, "_yield_callback", lambda: None)
        try:
            run_callbacks(state, *arguments, **options)
        finally:
            object.__setattr__(state, "_yield_callback", give_way)

    states.on_script_will_rerun = run_to_the_end


def _ignore_polls_of_other_pages() -> None:
    """A poll that was on its way while the page changed would be answered for the old page, and blank the new."""
    sessions: Any = AppSession
    request = sessions.request_rerun

    def request_rerun(session: Any, client_state: Any) -> None:
        page = session._pages_manager.current_page_script_hash
        if not (client_state and client_state.fragment_id and client_state.page_script_hash not in ("", page)):
            request(session, client_state)

    sessions.request_rerun = request_rerun


def _deliver_what_ended_runs_sent() -> None:
    """A poll just after a script's end starts a new runner, and the old one's last elements would be dropped."""
    sessions: Any = AppSession
    create, handle = sessions._create_scriptrunner, sessions._handle_scriptrunner_event_on_event_loop

    def create_runner(session: Any, *arguments: Any) -> None:
        # A runner that was interrupted on purpose has been unset by now, and its events stay ignored.
        if session._scriptrunner is not None:
            session._scriptrunner.bnviz_ended = True
        create(session, *arguments)

    def handle_event(session: Any, sender: Any, event: ScriptRunnerEvent, *more: Any, **options: Any) -> None:
        if event == ScriptRunnerEvent.SHUTDOWN or not hasattr(sender, "bnviz_ended"):
            handle(session, sender, event, *more, **options)
            return
        current, session._scriptrunner = session._scriptrunner, sender
        try:
            handle(session, sender, event, *more, **options)
        finally:
            session._scriptrunner = current

    sessions._create_scriptrunner, sessions._handle_scriptrunner_event_on_event_loop = create_runner, handle_event
