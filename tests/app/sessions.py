"""Driving a session as a page does, and a browser's storage without the browser."""

import time
from dataclasses import replace
from itertools import count

from bnviz.app.storage.browser.browser_storage import BrowserStorage
from bnviz.app.storage.browser.manifest import Saved, StorageContents
from bnviz.app.storage.links import session_from_link
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, CaseRecipe
from bnviz.studies.result import COMPARE, Plan
from bnviz.studies.study import Study


def until(condition, session=None):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never came about"
        if session:
            session.watch_run()
        time.sleep(0.002)


def wait(session):
    """The current run, once it has ended and has its errors."""
    until(lambda: session.run_state == "idle", session)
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


class Browser:
    """Does what keeper.js does."""

    def __init__(self):
        self.manifests, self.parts, self.names, self._ticks = {}, {}, {}, count(1)

    def open_tab(self, link=None, after=None, acting=None):
        """`after` is the tab that is being reloaded. `acting` gets the session before the storage has answered."""
        browser_storage = BrowserStorage(session_from_link(link or {}), link or {})
        self.names[browser_storage] = f"tab {next(self._ticks)}"
        if after:
            after.session.close()
        if acting:
            acting(browser_storage.session)
        saved = [Saved(tab, when, text) for tab, (when, text, _) in self.manifests.items()]
        browser_storage.found(
            StorageContents(saved, dict(self.parts), self.names.get(after), bool(after)), bool(acting)
        )
        self.keep(browser_storage)
        return browser_storage

    def reload(self, browser_storage):
        self.keep(browser_storage)
        return self.open_tab(browser_storage.navigation.address("Explore"), after=browser_storage)

    def keep(self, browser_storage):
        if write := browser_storage.orders().get("write"):
            self.parts |= write["parts"]
            if lacking := [digest for digest in write["needs"] if digest not in self.parts]:
                browser_storage.lacks(lacking)
                return self.keep(browser_storage)
            self.manifests[self.names[browser_storage]] = next(self._ticks), write["manifest"], write["needs"]
            self.manifests = {tab: saved for tab, saved in self.manifests.items() if write["drop"].get(tab) != saved[0]}
            self.parts = {digest: self.parts[digest] for *_, needs in self.manifests.values() for digest in needs}
        return write
