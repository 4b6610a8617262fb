"""One batch run of a study outside the app: on this machine or a cluster, with a results file to resume from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from bnviz.errors import StorageError, quoted
from bnviz.studies.cases.case_set import CaseSet
from bnviz.studies.journal import Journal, describe_study, journal_holds
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.running.cluster import DaskCluster
from bnviz.studies.running.runner import LocalCores, StudyRunner
from bnviz.studies.study import Study
from bnviz.studies.tuning.no_effect import NoEffect, no_effect_sentences


@contextmanager
def open_runner(threads: int, scheduler: str | None, tell: Callable[[str], None]) -> Iterator[StudyRunner]:
    told = set()

    def say(text: str) -> None:
        if text and text not in told:
            told.add(text)
            tell(text)

    with ExitStack() as stack:
        yield StudyRunner(stack.enter_context(DaskCluster(scheduler)) if scheduler else LocalCores(threads), say=say)


def run_plan(
    plan: Plan, cases: CaseSet, runner: StudyRunner, out: Path | None, overwrite: bool, tell: Callable[[str], None]
) -> StudyResult:
    def go_on(idle: Sequence[NoEffect]) -> bool:
        # A script counts on its rows, so the sweep is run. Whoever is watching can interrupt it.
        for sentence in no_effect_sentences(idle):
            tell(sentence)
        return True

    if out and plan.from_map and not overwrite and journal_holds(out, describe_study(plan, cases, 1)["settings"]):
        plan = replace(plan, from_map=False)  # a sweep of the fixed grid goes on with that grid
    study = Study(plan, cases.network, cases, go_on=go_on)
    if out is None:
        study.run_on(runner)
        return study.result
    if out.is_dir():
        raise StorageError(f"Cannot write the results to {quoted(out, 200)}: it is a folder.")
    if plan.cases.file_name and out.resolve() == Path(plan.cases.file_name).resolve():
        raise StorageError(f"The results would overwrite {out}, which this study reads. Choose another name.")
    study.choose_grid(runner)
    plan = study.plan
    journal = Journal(out, describe_study(plan, cases, runner.executor.threads), plan.varied, overwrite, tell)
    if journal.records:
        tell(f"Resuming: {len(journal.records):,} runs are finished already.")
    runner.records.update((record.key, record) for record in journal.records)
    runner.listeners.append(journal.add)
    study.run_on(runner)
    journal.finish(runner.records[key] for key in {**runner.planned, **runner.records})
    return study.result
