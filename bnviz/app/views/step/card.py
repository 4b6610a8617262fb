"""What has just happened to the sample in hand, in words and as a row with the random number falling into it."""

from collections.abc import Iterable, Sequence
from html import escape
from math import inf, log

import numpy as np

from bnviz.app.views.components.markup import tag
from bnviz.app.views.components.text import explained, table_markup
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact, from_log
from bnviz.runs.stepping.events import Check, Draw, End, Move, NextCopy, Score
from bnviz.runs.stepping.stepper import Stepper
from bnviz.runs.weight_terms import WeightTerm
from bnviz.sampling.kernels.control import TIE

_MOST_GIVEN, _MOST_STATES, _MOST_TABLES = 4, 4, 3


def event_card(stepper: Stepper) -> str:
    match event := stepper.event:
        case Draw():
            title, body = _draw(stepper, event)
        case Score():
            title, body = _score(stepper, event)
        case Check():
            title, body = "Checkpoint", _check(event, stepper.sample.log_weight)
        case NextCopy():
            weight = from_log(stepper.sample.log_weight)
            title = f"Copy {event.number:,} of {event.copies:,}"
            body = _line(f"It goes on from the checkpoint with the weight {weight}, and with its own random numbers.")
        case Move():
            title, body = _move(stepper, event)
        case End():
            title, body = _end(stepper, event)
        case _:
            title, body = "Nothing is drawn yet", _line("Each step draws one node, or lets one observation count.")
    return tag("div", f"<h4>{title}</h4>{body}", class_="bnviz-event", role="status")


def _line(text: str, kind: str | None = None) -> str:
    return tag("p", explained(text), class_=kind)


def _title(stepper: Stepper, node: int) -> str:
    return stepper.query.network.nodes[node].title


def _given(stepper: Stepper, nodes: Iterable[int]) -> str:
    network, states = stepper.query.network, stepper.query.known | stepper.sample.states
    known = [node for node in dict.fromkeys(nodes) if node in states]
    named = [f"{_title(stepper, node)} = {network.nodes[node].states[states[node]]}" for node in known[:_MOST_GIVEN]]
    named += [f"{len(known) - _MOST_GIVEN} more"] * (len(known) > _MOST_GIVEN)
    return f" <small>given {escape(', '.join(named))}</small>" if named else ""


def _row(names: Sequence[str], q: Floats, point: float, chosen: int) -> str:
    """The interval from 0 to 1, with a part for each state."""
    parts = "".join(
        tag("i", "", class_="chosen" * (state == chosen) or None, style=f"flex:{share:.6f}")
        for state, share in enumerate(q.tolist())
        if share > 0
    )
    listed = sorted({chosen, *np.argsort(-q)[: _MOST_STATES - 1].tolist()})
    key = "".join(
        tag("span", f"{escape(names[state])} <b>{compact(q[state])}</b>", class_="chosen" * (state == chosen) or None)
        for state in listed
    )
    marker = tag("em", f"{point:.3f}", style=f"--at:{point:.4f}", data_key=point)
    return f'<div class="bnviz-draw"><div class="point">{marker}</div><div class="parts">{parts}</div>{key}</div>'


def _product(log_before: float, log_factor: float) -> str:
    before, factor, after = map(from_log, (log_before, log_factor, log_before + log_factor))
    return _line(f"Weight so far: {before} × {factor} = {after}", "weight")


def _draw(stepper: Stepper, event: Draw) -> tuple[str, str]:
    node, log_q = stepper.query.network.nodes[event.node], log(event.q[event.state])
    title = f"Draw {escape(node.title)}{_given(stepper, (*event.given, *node.parents))}"
    body, state = _row(node.states, event.q, event.point, event.state), node.states[event.state]
    if not stepper.weighs:
        return title, body + _line(f"The random number falls on “{state}”.")
    if event.log_p is None:
        factor = f"1 / q = {from_log(-log_q)}. Its P joins once its parents are drawn."
    else:
        factor = f"P / q = {from_log(event.log_p)} / {from_log(log_q)} = {from_log(event.log_p - log_q)}"
    words = _line(f"In its row of q, the random number falls on “{state}”.") + _line(factor)
    return title, body + words + _product(event.log_before, (event.log_p or 0.0) - log_q)


def _score(stepper: Stepper, event: Score) -> tuple[str, str]:
    query, term, value = stepper.query, event.term, from_log(event.log_factor)
    product = _product(event.log_before, event.log_factor)
    if term.node is None:
        title = f"A likelihood of the network{_given(stepper, term.log_factor.scope)}"
        return title, _line(f"All its nodes are drawn, and its value is {value}.") + product
    node = query.network.nodes[term.node]
    state = node.states[(query.known | stepper.sample.states)[term.node]]
    if term.kind == "soft" and term.node in query.hard:
        verdict = "The sample may go on." if event.log_factor > -inf else "They disagree, so the sample is of no use."
        seen = node.states[query.hard[term.node]]
        return f"Compare {escape(node.title)} with the evidence", _line(f"Drawn: “{state}”. Seen: “{seen}”. {verdict}")
    if term.kind == "soft":
        words = f"The evidence gives “{state}” the likelihood {value}."
        return f"Soft evidence on {escape(node.title)}", _line(words) + product
    title = f"{escape(node.title)} = {escape(state)}{_given(stepper, node.parents)}"
    if term.kind == "table":
        return title, _line(f"Its parents are drawn now, so its own table joins the weight: P = {value}.") + product
    words = (
        f"It is observed, so it is not drawn. In this sample it has the probability {value}, which joins the weight."
    )
    return title, _line(words) + product


def _check(event: Check, log_after: float) -> str:
    weight, low, high, after = map(from_log, (event.log_judged, event.log_reject, event.log_split, log_after))
    subject = "The weight" if event.log_judged == event.log_before else "With lookahead, the weight"
    if event.survival < 1:
        row = _row(
            ("survives", "rejected"), np.array([event.survival, 1 - event.survival]), event.point, int(not event.copies)
        )
        chance = (
            f"{subject} {weight} is below c_r = {low}, so the sample survives with chance {compact(event.survival)}."
        )
        outcome = ("Rejected.", f"It survives, and now weighs {after}.", f"It survives as two halves of {after} each.")[
            event.copies
        ]
        return row + _line(chance) + _line(outcome, "weight")
    if event.copies > 1:
        split = _line(f"Split into {event.copies:,} copies that weigh {after} each.", "weight")
        return _line(f"{subject} {weight} is above c_s = {high}.") + split
    sides = (("c_r", event.log_reject, "above"), ("c_s", event.log_split, "below"))
    rules = [
        f"equal to {name}" if abs(level - event.log_judged) <= TIE else f"{side} {name} = {from_log(level)}"
        for name, level, side in sides
        if abs(level) < inf
    ]
    words = f"{subject} {weight} is {' and '.join(rules) or 'under no rule here'}."
    return _line(words) + _line("It is neither too light nor too heavy, so it passes.", "weight")


def _move(stepper: Stepper, event: Move) -> tuple[str, str]:
    node = stepper.query.network.nodes[event.node]
    shown = sorted({event.state, event.state_before, *np.argsort(-event.q)[:2].tolist()})

    def name(term: WeightTerm) -> str:
        if term.node is None or term.kind == "soft":
            return "A likelihood"
        return f"P({_title(stepper, term.node)} | …)"

    rows = [(name(term), values) for term, values in event.rows]
    if len(rows) > _MOST_TABLES:
        rest = rows[_MOST_TABLES - 1 :]
        rows[_MOST_TABLES - 1 :] = [(f"{len(rest)} more tables", np.prod([values for _, values in rest], axis=0))]
    rows.append(("Product", np.prod([values for _, values in event.rows], axis=0)))
    cells = [["If it were", *(node.states[state] for state in shown)]]
    cells += [[label, *(compact(values[state]) for state in shown)] for label, values in rows]
    before, after = node.states[event.state_before], node.states[event.state]
    moved = f"The chain stays at “{after}”." if before == after else f"The chain moves from “{before}” to “{after}”."
    body = table_markup(cells) + _row(node.states, event.q, event.point, event.state) + _line(moved, "weight")
    return f"Redraw {escape(node.title)} <small>{explained('given its Markov blanket')}</small>", body


def _end(stepper: Stepper, event: End) -> tuple[str, str]:
    number, log_weight = f"{'Sweep' if stepper.is_chain else 'Sample'} {stepper.ended:,}", stepper.sample.log_weight
    if event.fate == "rejected":
        return f"{number} is rejected", _line(
            "No more work is spent on it. The survivors weigh more to make up for it."
        )
    if event.fate == "zero":
        return f"{number} is discarded", _line("The evidence rules it out, so it is not counted.")
    if not stepper.weighs:
        return f"{number} is finished", _line("Every node has a state, and the sample is counted once.")
    share = np.exp(min(log_weight - stepper.log_total + TIE, 0))
    words = f"It adds its weight to each state that it has, and carries {compact(100 * share)}% of all weight so far."
    return f"{number} is finished", _line(words) + _line(f"Weight: {from_log(log_weight)}", "weight")
