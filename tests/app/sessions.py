"""Driving a session as a page does, and a browser's storage without the browser."""

import time
from dataclasses import replace
from itertools import count

from bnviz.app.storage.browser.browser_storage import BrowserStorage
from bnviz.app.storage.links import session_from_link
from bnviz.app.storage.workspace_file import read_workspace
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, CaseRecipe
from bnviz.studies.result import COMPARE, Plan
from bnviz.studies.study import Study


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.002)


def wait(session):
    """The current run, once it has ended and has its errors."""
    until(lambda: session.run_state == "idle")
    session.reference().wait(120)
    until(lambda: not session.is_busy())
    return session.current_run


def finish(session, duration=0):
    session.start_run(duration)
    return wait(session)


def small_study(session, cases=2):
    recipe = CaseRecipe(EVIDENCE, cases, evidence=session.workspace.evidence)
    return Study(
        Plan(COMPARE, "net", session.network.fingerprint, recipe, Budget(200), ("lw", "epis")), session.network
    )


def with_first_row(network, chance, node=0):
    """The network with that chance for the first of a node's states, in the first row of its table."""
    table = network.nodes[node].table.copy()
    row = table.reshape(-1, table.shape[-1])[0]
    row[:] = (1 - chance) / (len(row) - 1)
    row[0] = chance
    return replace(
        network, nodes=tuple(replace(n, table=table) if k == node else n for k, n in enumerate(network.nodes))
    )


def load_workspace(data):
    workspace, problems = read_workspace(data)
    assert problems == []
    return workspace


class Browser:
    """Does what static/live/storage.js does. A manifest is its time, its text, its parts and what it left unread."""

    def __init__(self, quota=float("inf")):
        self.manifests, self.parts, self.names, self.quota, self._ticks = {}, {}, {}, quota, count(1)

    def open_tab(self, link=None, after=None, acting=None):
        """`after` is the tab that is being reloaded. `acting` gets the session before the storage has answered."""
        tab = BrowserStorage(session_from_link(link or {}), link or {})
        self.names[tab], previous = f"tab {next(self._ticks)}", self.names.get(after)
        if after:
            after.session.close()
        if acting:
            tab.user_has_acted = True
            acting(tab.session)
        assert tab.next_order().do == "read"
        wanted = [previous, *self.manifests[previous][3]] if previous in self.manifests else self.manifests
        saved = [
            {"tab": name, "time": when, "manifest": text if name in wanted else None}
            for name, (when, text, *_) in self.manifests.items()
        ]
        tab.receive(
            {"kind": "found", "storage": {"saved": saved, "previous": previous, "previous_has_ended": bool(after)}}
        )
        for digest, text in self.parts.items():
            tab.receive({"kind": "part", "digest": digest}, text)
        tab.receive({"kind": "done"})
        self.keep(tab)
        return tab

    def reload(self, tab):
        self.keep(tab)
        return self.open_tab(tab.navigation.address("Explore"), after=tab)

    def keep(self, tab):
        """Obeys until there is nothing left to do. Returns the last write."""
        write = None
        while order := tab.next_order():
            tab.receive(self._write(self.names[tab], write := order))
        return write

    def _write(self, name, write):
        parts = self.parts | write.parts
        if lacking := [digest for digest in write.needs if digest not in parts]:
            return {"kind": "done", "lacking": lacking}
        if sum(map(len, parts.values())) + len(write.manifest) > self.quota:
            return {"kind": "failed", "full": True}
        self.manifests[name] = next(self._ticks), write.manifest, write.needs, write.unread
        self.manifests = {tab: saved for tab, saved in self.manifests.items() if write.drop.get(tab) != saved[0]}
        needed = {digest for saved in self.manifests.values() for digest in saved[2]}
        self.parts = {digest: text for digest, text in parts.items() if digest in needed}
        return {"kind": "done"}
