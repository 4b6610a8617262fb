"""The WebSocket over which frames go to a tab, and its acts and its stored work come back.

A browser's message is one line of JSON, followed by a body where it carries a stored part or a file. It comes in binary
pieces, each of which begins with a byte that says whether more follow.
"""

import asyncio
import time
from contextlib import suppress
from typing import Any

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.status import WS_1008_POLICY_VIOLATION, WS_1009_MESSAGE_TOO_BIG
from starlette.websockets import WebSocket, WebSocketDisconnect

from bnviz.app.live.changes import changes
from bnviz.app.live.content import Download
from bnviz.app.live.tab import ActMessage, Tab, find_tab
from bnviz.app.storage.workspace_file import to_json
from bnviz.app.tasks.background import busy_tabs

PROTOCOL = "bnviz"
MOST_PIECE_BYTES = 2**20
MOST_MESSAGE_BYTES = 70 * 2**20  # a stored part can have 64 MB
PIECES_A_SECOND = 200

_BUSY_SECONDS = 0.25  # between frames, while work goes on that announces nothing
_IDLE_SECONDS = 10.0  # between frames that only show that the connection is alive
_DRAWING_SHARE = 0.3  # of one core, for the frames of all tabs that nobody's act is waiting for

_connections: dict[str, "_Connection"] = {}


async def live_route(socket: WebSocket) -> None:
    """The token comes as a subprotocol, since a proxy would write an address into its log."""
    tab = find_tab((socket.scope.get("subprotocols") or [""])[-1])
    if tab is None or socket.headers.get("origin", "") != tab.origin:
        await socket.close(WS_1008_POLICY_VIOLATION)
        return
    await socket.accept(PROTOCOL)
    if earlier := _connections.get(tab.token):
        earlier.end()
    _connections[tab.token] = connection = _Connection(socket, tab)
    try:
        await connection.serve()
    finally:
        if _connections.get(tab.token) is connection:
            del _connections[tab.token]
            tab.session.on_change = lambda: None
            await run_in_threadpool(tab.session.disconnect)


class _Connection:
    def __init__(self, socket: WebSocket, tab: Tab) -> None:
        self._socket, self._tab = socket, tab
        self._wanted, self._changed, self._answered = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self._loops: list[asyncio.Task[None]] = []
        self._frame: dict[str, Any] = {}
        self._downloads: list[Download] = []
        self._next_piece_at = 0.0

    async def serve(self) -> None:
        loop = asyncio.get_running_loop()

        def announce() -> None:
            with suppress(RuntimeError):  # the server has shut down
                loop.call_soon_threadsafe(self._changed.set)

        self._tab.session.on_change = announce
        self._changed.set()
        self._loops = [asyncio.create_task(self._listen()), asyncio.create_task(self._send_frames())]
        try:
            (ended, *_), _ = await asyncio.wait(self._loops, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self.end()
        with suppress(WebSocketDisconnect, asyncio.CancelledError, RuntimeError):
            ended.result()

    def end(self) -> None:
        for loop in self._loops:
            loop.cancel()

    async def _listen(self) -> None:
        while (data := await self._next_message()) is not None:
            try:
                heading, _, body = data.partition(b"\n")
                message = msgspec.json.decode(heading, type=dict[str, Any])
                if message.get("kind") == "next":
                    self._wanted.set()
                    continue
                await run_in_threadpool(self._take, message, body)
            except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
                await self._socket.close(WS_1008_POLICY_VIOLATION)
                return
            if message["kind"] != "part":
                self._changed.set()
                self._answered.set()

    def _take(self, message: dict[str, Any], body: bytes) -> None:
        if message.get("kind") != "act":
            self._tab.storage.receive(message, body.decode())
        elif download := self._tab.receive_act(msgspec.convert(message, ActMessage), body):
            self._downloads.append(download)

    async def _next_message(self) -> bytes | None:
        """None once the connection has ended. A browser that sends too fast has to wait."""
        whole = bytearray()
        while True:
            now = time.monotonic()
            self._next_piece_at = max(self._next_piece_at, now - 1) + 1 / PIECES_A_SECOND
            await asyncio.sleep(self._next_piece_at - now)
            event = await self._socket.receive()
            if event["type"] == "websocket.disconnect":
                return None
            piece = event.get("bytes") or b""
            if not 0 < len(piece) <= MOST_PIECE_BYTES or len(whole) + len(piece) > MOST_MESSAGE_BYTES:
                await self._socket.close(WS_1009_MESSAGE_TOO_BIG if piece else WS_1008_POLICY_VIOLATION)
                return None
            whole += piece[1:]
            if not piece[0]:
                return bytes(whole)

    async def _send_frames(self) -> None:
        await run_in_threadpool(self._tab.session.reconnect)
        await run_in_threadpool(self._tab.storage.reconnect)
        was_busy, due = True, 0.0
        while True:
            await self._wanted.wait()
            await _until(self._changed, _BUSY_SECONDS if was_busy or self._tab.is_busy() else _IDLE_SECONDS)
            await _until(self._answered, due - time.monotonic())
            for event in (self._wanted, self._changed, self._answered):
                event.clear()
            was_busy = self._tab.is_busy()
            text, cost = await run_in_threadpool(self._next_frame)
            # A full room shares one interpreter, so each tab then gets fewer frames.
            due = time.monotonic() + cost * (max(busy_tabs(), 1) / _DRAWING_SHARE - 1)
            await self._socket.send_text(text)

    def _next_frame(self) -> tuple[str, float]:
        """The message, and the processor time that it took to draw."""
        began = time.thread_time()
        before, self._frame = self._frame, self._tab.frame()
        changed = list(changes(before, self._frame))
        # A first frame holds a layout, which later ones get for nothing.
        cost = min(time.thread_time() - began, 0.05)
        downloads, self._downloads = self._downloads, []
        message = {"changes": changed, "order": self._tab.storage.next_order(), "downloads": downloads}
        return to_json(message).decode(), cost


async def _until(event: asyncio.Event, seconds: float) -> None:
    if seconds > 0:
        with suppress(TimeoutError):
            await asyncio.wait_for(event.wait(), seconds)
