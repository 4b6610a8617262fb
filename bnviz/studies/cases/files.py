"""Cases that the user lists: JSON lines with or without their answers, a case table, or plain evidence."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec
import numpy as np

from bnviz.common.arrays import Floats
from bnviz.errors import BnvizError, EvidenceError, StorageError, quoted
from bnviz.exact.solve import Posterior
from bnviz.formats.evidence import files
from bnviz.formats.evidence.entries import Entry, resolve
from bnviz.formats.evidence.number_format import DECIMAL_POINT
from bnviz.formats.evidence.workbook import is_workbook
from bnviz.formats.text.decoding import decode
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query
from bnviz.sampling.random_evidence import random_evidence
from bnviz.studies.cases.case_set import (
    EVIDENCE,
    FEWEST_FRESH_CASES,
    FILE,
    Case,
    CaseRecipe,
    CaseSet,
    check_count,
    numbered,
    repeated_cases,
)
from bnviz.studies.cases.reference import Reference


@dataclass
class _CaseLine:
    evidence: dict[str, Any]
    log10_evidence_probability: float | None = None
    marginals: dict[str, dict[str, float]] = field(default_factory=dict)


def read_cases(data: bytes, network: Network, seed: int, first: int | None = None) -> CaseSet:
    """All the cases of a file, or its `first` ones."""
    text = "" if is_workbook(data) else decode(data, StorageError).content
    if '"evidence"' not in text.lstrip().partition("\n")[0] or not text.lstrip().startswith("{"):
        try:
            rows, notices, _ = files.read_cases(data, network, tables_first=True)
        except EvidenceError as problem:
            raise StorageError(f"In the case file: {problem}") from None
        return replace(listed_cases(rows, network, seed, first), notices=tuple(notices))
    references = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                references.append(_read_case(msgspec.json.decode(line, type=_CaseLine, strict=False), network))
            except (BnvizError, msgspec.MsgspecError, RecursionError) as problem:
                raise StorageError(f"Line {number} of the case file: {problem}") from None
    return _case_set(references, network, seed, first, unlikely=True)


def listed_cases(rows: Sequence[Evidence], network: Network, seed: int, first: int | None = None) -> CaseSet:
    references = [Reference(Query.of(network, row)) for row in rows[:first]]
    # People's own cases are typical ones, where a benchmark's are unlikely.
    return _case_set(references, network, seed, first, unlikely=False)


def answered_cases(
    query: Query, marginals: Floats, file_name: str, count: int, seed: int
) -> tuple[CaseRecipe, CaseSet]:
    """One piece of evidence under many seeds, with the exact marginals that a file gave."""
    cases = repeated_cases(query, count, seed, Posterior(marginals, np.nan))
    digest = hashlib.sha256(marginals.round(9).tobytes()).hexdigest()
    return CaseRecipe(EVIDENCE, count, seed, query.evidence, file_name=file_name, digest=digest), cases


def recipe_of(cases: CaseSet, file_name: str, seed: int) -> CaseRecipe:
    return CaseRecipe(FILE, len(cases.cases), seed, file_name=file_name, digest=digest_of(cases))


def digest_of(cases: CaseSet) -> str:
    listing = json.dumps([(case.query.evidence, case.seed) for case in cases.cases])
    return hashlib.sha256(listing.encode()).hexdigest()


def _case_set(found: list[Reference], network: Network, seed: int, first: int | None, unlikely: bool) -> CaseSet:
    distinct: dict[str, Reference] = {}
    chosen = found if first is None else found[: check_count(first)]
    if not chosen:
        raise StorageError("There is no case to run: the list of cases is empty.")
    listed = [distinct.setdefault(json.dumps(reference.query.evidence), reference) for reference in chosen]

    def fresh() -> tuple[Case, ...]:
        random = np.random.default_rng([seed, 2])
        observed = (listed[k % len(listed)].query.observed for k in range(max(len(listed), FEWEST_FRESH_CASES)))
        queries = (Query.of(network, random_evidence(network, nodes, random, unlikely)) for nodes in observed)
        return numbered([Reference(query) for query in queries], seed, True)

    return CaseSet(network, numbered(listed, seed), fresh)


def _read_case(line: _CaseLine, network: Network) -> Reference:
    entries = []
    for name, value in line.evidence.items():
        soft = isinstance(value, dict)
        entries += [Entry("", name, *pair) for pair in value.items()] if soft else [Entry("", name, str(value))]
    query = Query.of(network, resolve(entries, network, DECIMAL_POINT)[0])
    if not line.marginals or line.log10_evidence_probability is None:
        return Reference(query)
    marginals = query.certainties()
    for index in (*query.relevant, *query.barren):
        node = network.nodes[index]
        given = line.marginals.get(node.name, {})
        row = np.array([given.get(state, -1.0) for state in node.states])
        if not (row.min() >= 0 and abs(row.sum() - 1) < 1e-4):
            raise StorageError(f"the marginals of node {quoted(node.name)} are incomplete or do not sum to 1.")
        marginals[network.span(index)] = row
    if not np.isfinite(line.log10_evidence_probability):
        raise StorageError("log10_evidence_probability is not a finite number.")
    return Reference(query, Posterior(marginals, line.log10_evidence_probability))
