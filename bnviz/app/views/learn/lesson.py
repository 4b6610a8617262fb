"""What a lesson is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.views.learn.examples import Example


@dataclass(frozen=True)
class Scene:
    text: str  # a sentence or two, whose numbers come from the figure
    figure: Content
    controls: Sequence[Content] = ()
    step: Callable[[], None] | None = None  # what Next does while the scene has more to show


@dataclass(frozen=True)
class Lesson:
    link: str  # its name in an address
    title: str
    scenes: Sequence[Callable[[Session], Scene]]
    question: str
    answer: str
    example: Example  # what the lesson's button opens
    page: str = "Explore"
