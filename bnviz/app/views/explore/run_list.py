"""A row for each run. It is the error chart's legend, and a click brings a run back."""

from collections.abc import Sequence

from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import button, panel, rich_button, tag
from bnviz.app.views.components.text import explained, typeset
from bnviz.common.notation import compact
from bnviz.figures.error_chart import Curve
from bnviz.figures.style import DARK

_PIN = '<svg viewBox="0 0 16 16" width="1em" height="1em"><path d="M5 2h6l-1 4 2.5 3.5h-9L6 6zM8 9.5V15"/></svg>'
_INVITATION = (
    "Race runs four samplers side by side, with the same work for each: likelihood weighting, EPIS-BN, ASREPIS-BN "
    "and the weight window. Each gets a row here."
)


def run_list(session: Session, curves: Sequence[Curve]) -> Content:
    def clicked(click: Act) -> None:
        if "pinned" in click:
            session.pin_run(click["run"], click["pinned"])
        elif "text" in click:
            session.name_run(click["run"], click["text"])
        elif "remove" in click:
            session.remove_run(click["run"])
        else:
            session.show_run(click["run"])

    limit = f'<b>Run</b><i class="limit"></i>{explained("sampling limit")}'
    numbers = "".join(tag("th", explained(name), class_="number") for name in ("Error", "ESS", "Work"))
    current = session.current_run
    rows = "".join(_row(curve, current is not None and curve.run.number == current.number) for curve in curves)
    rows = rows or f'<tr><td colspan="5" class="invitation">{explained(_INVITATION)}</td></tr>'
    table = f"<table><thead><tr><th>{limit}</th>{numbers}<th></th></tr></thead><tbody>{rows}</tbody></table>"
    return panel("runs", tag("div", table, class_="bnviz-table bnviz-runs", aria_label="Runs so far"), clicked)


def _row(curve: Curve, is_current: bool) -> str:
    run, colour = curve.run, f"light-dark({curve.colour}, {DARK.get(curve.colour, curve.colour)})"
    line = f"border-top: 3px {'solid' if curve.dash == 'solid' else 'dashed'} {colour}"
    act, label = {"run": run.number}, curve.label
    name = rich_button(f'<i style="{line}"></i>{typeset(label)}', act, f"Show {label}", is_current)
    numbers = curve.error, run.ess, run.curve[-1].work if run.curve else None
    tools = (
        rich_button("✎", act, f"Rename {label}", data_edits=run.name, data_placeholder=label)
        + rich_button(_PIN, act | {"pinned": not run.pinned}, f"Pin {label}", run.pinned)
        + button("×", act | {"remove": True}, f"Remove {label}")
    )
    cells = "".join(tag("td", compact(number), class_="number", data_act=act) for number in numbers)
    markup = f'<td class="name">{name}</td>{cells}<td class="tools">{tools}</td>'
    return tag("tr", markup, data_key=run.number, class_="current" if is_current else None)
