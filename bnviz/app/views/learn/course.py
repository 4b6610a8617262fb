"""The lessons in order, and the frame around each scene."""

from collections.abc import Callable
from functools import partial

from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content
from bnviz.app.state.origin import Origin
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import action_button, box, column, tag, toolbar, turn_buttons
from bnviz.app.views.components.text import explained, notices, typeset
from bnviz.app.views.learn import (
    control,
    counting,
    discarding,
    explaining_away,
    leaning,
    one_sample,
    seeds,
    sticking,
    support,
    thick_tails,
    thickening,
    unlikely,
    weighting,
)
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.shell import compile_notices
from bnviz.errors import quoted

LESSONS = [
    module.LESSON
    for module in (
        *(counting, discarding, weighting, unlikely, leaning, seeds),
        *(one_sample, support, thick_tails, thickening, control, explaining_away, sticking),
    )
]
_BY_LINK: dict[str, Lesson] = {lesson.link: lesson for lesson in LESSONS}

Turn = tuple[str, Callable[[], object] | None]


def open_lesson(session: Session) -> Lesson:
    return _BY_LINK.get(session.lesson, LESSONS[0])


def lesson_picker(session: Session) -> None:
    def label(link: str) -> str:
        return f"{LESSONS.index(_BY_LINK[link]) + 1} · {_BY_LINK[link].title}"

    choice = Binding("lesson", open_lesson(session).link, session.show_lesson)
    widgets.radio("Lesson", _BY_LINK, format_func=label, binding=choice)


def lesson_view(session: Session) -> Content | str:
    """After its scenes, a lesson has two more places: its question, and the question with its answer."""
    if waiting := compile_notices(session):
        return notices(waiting)
    lesson = open_lesson(session)
    count = len(lesson.scenes)
    place = min(session.scene, count + 1)
    scene = lesson.scenes[min(place, count - 1)](session)
    if place < count:
        where, words = f"{place + 1} of {count}", explained(scene.text)
    else:
        answer = tag("span", explained(lesson.answer), class_="answer") if place > count else ""
        where, words = "A question", f"<b>{explained(lesson.question)}</b>{answer}"
    title = f"{LESSONS.index(lesson) + 1} · {typeset(lesson.title)}<small>{where}</small>"
    handover = (
        [] if session.presenting else [action_button(f"Open in {lesson.page}", partial(_hand_over, session, lesson))]
    )
    turns = turn_buttons(_back(session, lesson, place), _next(session, lesson, place, scene))
    unknown = session.lesson not in ("", *_BY_LINK)
    return column(
        notices([("warning", f"Part of the link was ignored. There is no lesson {quoted(session.lesson)}.")] * unknown),
        box("bnviz-top bnviz-lesson-title", title),
        tag("div", words, class_="bnviz-scene-text", aria_live="polite"),
        scene.figure,
        toolbar(*scene.controls, box("bnviz-space"), *handover, turns),
    )


def _back(session: Session, lesson: Lesson, place: int) -> Turn:
    if place:
        return "Back", partial(session.show_lesson, lesson.link, place - 1)
    earlier = LESSONS[: LESSONS.index(lesson)]
    return "Back", partial(session.show_lesson, earlier[-1].link, len(earlier[-1].scenes)) if earlier else None


def _next(session: Session, lesson: Lesson, place: int, scene: Scene) -> Turn:
    count, later = len(lesson.scenes), LESSONS[LESSONS.index(lesson) + 1 :]
    if place < count and scene.step:
        return "Next", scene.step
    if place <= count:
        return "Show the answer" if place == count else "Next", partial(session.show_lesson, lesson.link, place + 1)
    return "Next lesson", partial(session.show_lesson, later[0].link) if later else None


def _hand_over(session: Session, lesson: Lesson) -> None:
    example = lesson.example
    origin = Origin(example.sample)
    wanted = Workspace(origin, origin.rebuild(), example.query.evidence, budget=session.workspace.budget)
    session.open_set_up(wanted.with_setting(Setting.parse(example.setting)))
    session.redraw(lesson.page)
