"""Records with chosen errors, for testing what is concluded from them."""

from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, CaseRecipe
from bnviz.studies.result import COMPARE, Plan, StudyResult
from bnviz.studies.running.measure import Record


def records(setting, errors, group="", **fields):
    """An error of None is a failed run."""
    fields = {"samples": 100, "seconds": 1.0, "work": 100.0, **fields}
    return [
        Record(group, k, setting, k, -1.0, hellinger=e, rmse=e, failure="none" * (e is None), **fields)
        for k, e in enumerate(errors)
    ]


def compared(*lists, budget=None):
    settings = tuple(runs[0].setting for runs in lists)
    plan = Plan(COMPARE, "asia", "", CaseRecipe(EVIDENCE, len(lists[0])), budget or Budget(work=100.0), settings)
    return StudyResult(plan, tuple(run for of_case in zip(*lists, strict=True) for run in of_case), finished=True)
