"""The error chart's legend, in which runs are pinned, named and removed."""

from collections.abc import Sequence

from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import button, panel, rich_button, tag
from bnviz.app.views.components.text import typeset
from bnviz.figures.error_chart import Curve
from bnviz.figures.style import DARK

_PIN = '<svg viewBox="0 0 16 16" width="1em" height="1em"><path d="M5 2h6l-1 4 2.5 3.5h-9L6 6zM8 9.5V15"/></svg>'


def run_list(session: Session, curves: Sequence[Curve]) -> Content:
    def clicked(click: Act) -> None:
        if "pinned" in click:
            session.pin_run(click["run"], click["pinned"])
        elif "text" in click:
            session.name_run(click["run"], click["text"])
        else:
            session.remove_run(click["run"])

    items = "".join(map(_item, reversed(curves)))
    return panel("runs", tag("ul", items, class_="bnviz-runs", aria_label="Runs so far"), clicked)


def _item(curve: Curve) -> str:
    run, colour = curve.run, f"light-dark({curve.colour}, {DARK.get(curve.colour, curve.colour)})"
    line = f"border-top: 3px {'solid' if curve.dash == 'solid' else 'dashed'} {colour}"
    return (
        f'<li data-key="{run.number}"><i style="{line}"></i>'
        + rich_button(typeset(curve.label), {"run": run.number}, f"Rename {curve.label}", data_edits=run.name)
        + rich_button(_PIN, {"run": run.number, "pinned": not run.pinned}, f"Pin {curve.label}", run.pinned)
        + button("×", {"run": run.number}, f"Remove {curve.label}")
        + "</li>"
    )
