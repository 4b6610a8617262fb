"""The error chart's legend, in which runs are pinned, named and removed."""

from collections.abc import Sequence

from bnviz.app.state.session import Session
from bnviz.app.views.components.clicks import Click
from bnviz.app.views.components.panel import button, panel
from bnviz.app.views.components.text import typeset
from bnviz.app.views.state import action
from bnviz.figures.error_chart import Curve
from bnviz.figures.style import DARK

_PIN = '<svg viewBox="0 0 16 16" width="1em" height="1em"><path d="M5 2h6l-1 4 2.5 3.5h-9L6 6zM8 9.5V15"/></svg>'


def run_list(session: Session, curves: Sequence[Curve]) -> None:
    def clicked(click: Click) -> None:
        if "pinned" in click:
            session.pin_run(click["run"], click["pinned"])
        elif "text" in click:
            session.name_run(click["run"], click["text"])
        else:
            session.remove_run(click["run"])

    items = "".join(map(_item, reversed(curves)))
    panel("runs", f'<ul class="bnviz-runs" data-scroll="runs" aria-label="Runs so far">{items}</ul>', action(clicked))


def _item(curve: Curve) -> str:
    run, colour = curve.run, f"light-dark({curve.colour}, {DARK.get(curve.colour, curve.colour)})"
    return (
        f'<li><i style="border-top: 3px {"solid" if curve.dash == "solid" else "dashed"} {colour}"></i>'
        + button(typeset(curve.label), f"Rename {curve.label}", run=run.number, text=run.name)
        + button(_PIN, f"Pin {curve.label}", run.pinned, run=run.number, pinned=not run.pinned)
        + button("×", f"Remove {curve.label}", run=run.number)
        + "</li>"
    )
