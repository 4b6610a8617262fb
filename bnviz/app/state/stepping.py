"""A sampler that a tab is stepping through, by hand or by itself."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

from bnviz.app.state.proposal_tasks import remarks_task
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.runs.stepping.stepper import Stepper
from bnviz.sampling.snapshot import Remarks

_LONGEST_TURN = 0.05  # seconds, so that a large network plays more slowly and blocks nothing


class Speed(NamedTuple):
    milliseconds: int  # between turns
    samples: int  # in a turn; 0 for one node


SPEEDS = {
    "1 node / 2 s": Speed(2000, 0),
    "2 nodes / s": Speed(500, 0),
    "1 sample / s": Speed(1000, 1),
    "10 samples / s": Speed(100, 1),
    "200 samples / s": Speed(100, 20),
}


@dataclass
class Stepping:
    start: Callable[[], Stepper]
    stepper: Stepper
    playing: bool = False

    def restart(self) -> None:
        self.stepper, self.playing = self.start(), False

    def advance(self, samples: int) -> None:
        """By that many samples, or with 0 by one node."""
        deadline = time.monotonic() + _LONGEST_TURN
        if not samples:
            self.stepper.next_node()
        for _ in range(samples):
            self.stepper.next_sample()
            if time.monotonic() > deadline:
                break


def stepping_task(session: Session, slot: str, key: Hashable, start: Callable[[], Stepper]) -> Task[Stepping]:
    return session.task(slot, key, lambda _: Stepping(start, start()))


def explore_stepping(session: Session) -> Task[Stepping]:
    """Of the present set-up. It begins anew when that changes."""
    source, query, setup = remarks_task(session), session.query, session.workspace.setup

    def start() -> Stepper:
        return Stepper.of(query, setup.setting, source.result or Remarks(), setup.seed)

    def work(task: Task[Any]) -> Stepping:
        task.wait_for(source)
        if source.error:
            raise source.error
        return Stepping(start, start())

    return session.task("stepping", source, work)
