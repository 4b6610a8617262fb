"""A tab without a browser: it presses Run, and then asks for frames as a browser would, but draws none."""

import asyncio
import json
from contextlib import suppress
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

_DRAWING_SECONDS = 0.06  # what a browser takes for a frame


class LightClient:
    def __init__(self, address: str, query: str) -> None:
        self.frames = self._presses = 0
        self._address, self._query = address, query
        self._run_button = self._token = self._page = ""
        self._live: Any = None
        self._fragments: dict[str, float] = {}  # the seconds between polls, where a release polls

    async def watch(self) -> None:
        """Until it is cancelled."""
        async with self._connect("_stcore/stream", "streamlit") as socket, asyncio.TaskGroup() as group:
            await self._run_script(socket)
            if self._token:
                self._live = await self._connect("_bnviz/live", "bnviz", self._token)
                group.create_task(self._ask_for_frames())
            while True:
                self._presses += 1
                if self._live:
                    press = {"id": self._presses, "seen": 0, "to": "buttons", "act": {"key": "button_run"}}
                    await self._live.send(b"\0" + json.dumps({"kind": "act", **press}).encode())
                await self._run_script(socket, press=self._run_button)
                until = asyncio.get_running_loop().time() + 9
                while asyncio.get_running_loop().time() < until:
                    fragment = min(self._fragments, key=self._fragments.__getitem__, default="")
                    await asyncio.sleep(self._fragments.get(fragment, 1))
                    if fragment:
                        # A poll of a fragment that has just left the page gets no answer.
                        with suppress(TimeoutError):
                            await asyncio.wait_for(self._run_script(socket, fragment=fragment), 10)
                        self.frames += 1

    def _connect(self, path: str, *protocols: Any) -> connect:
        origin: Any = self._address
        address = f"{self._address.replace('http', 'ws', 1)}/{path}"
        return connect(address, subprotocols=protocols, origin=origin, proxy=None, max_size=None, open_timeout=120)

    async def _run_script(self, socket: Any, press: str = "", fragment: str = "") -> None:
        request = BackMsg()
        state = request.rerun_script
        state.query_string, state.page_script_hash, state.fragment_id = self._query, self._page, fragment
        if press:
            state.widget_states.widgets.add(id=press, trigger_value=True)
        await socket.send(request.SerializeToString())
        declared: dict[str, float] = {}
        while True:
            message = ForwardMsg.FromString(await socket.recv())
            element = message.delta.new_element
            if message.HasField("new_session"):
                self._page = message.new_session.page_script_hash or self._page
            elif message.HasField("auto_rerun"):
                declared[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            elif element.button.label == "Run":
                self._run_button = element.button.id
            elif '"token"' in element.bidi_component.json[:20]:
                self._token = json.loads(element.bidi_component.json)["token"]
            elif message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                    self._fragments = declared
                return

    async def _ask_for_frames(self) -> None:
        async with self._live as socket:
            while True:
                await socket.send(b'\0{"kind":"next"}')
                order = json.loads(await socket.recv())["order"]
                if order and order["do"] != "wait":
                    await socket.send(b'\0{"kind":"done"}')
                self.frames += 1
                await asyncio.sleep(_DRAWING_SECONDS)
