"""Results on disk: a CSV for people, and beside it a journal from which a killed study resumes."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import msgspec

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import Setting
from bnviz.errors import StorageError, listed
from bnviz.formats.text.spreadsheet import to_csv
from bnviz.studies.cases.case_set import EVIDENCE, CaseSet
from bnviz.studies.cases.files import digest_of
from bnviz.studies.result import Plan
from bnviz.studies.running.measure import Record

JOURNAL_VERSION = 2
_MEASURES = (
    "samples",
    "seconds",
    "hellinger",
    "rmse",
    "ess",
    "cv2",
    "control_active",
    "log10_evidence_probability",
    "seed",
    "failure",
    "work",
    "reference_hellinger",
)


def result_rows(records: Iterable[Record], varied: Sequence[str], header: bool = True) -> list[list[object]]:
    rows: list[list[object]] = [["case", "algorithm", *varied, *_MEASURES]] if header else []
    for record in records:
        setting = Setting.parse(record.setting)
        options = setting.in_effect
        values = [show(options[name]) if name in options else None for name in varied]
        rows.append([record.case, setting.algorithm, *values, *(getattr(record, name) for name in _MEASURES)])
    return rows


def describe_study(plan: Plan, cases: CaseSet, threads: int) -> dict[str, str]:
    """What two batch runs must share for their results to belong together."""
    settings = ["search", str(plan.base)] if plan.is_search else sorted(map(str, plan.contenders))
    # The number of trials is left out, so that a search can be taken further.
    settings += [json.dumps([plan.vary, plan.algorithms])] if plan.vary or plan.algorithms else []
    study = {
        **{f"the code of {name}": digest for name, digest in plan.own_code.items()},
        "network": cases.network.fingerprint,
        "cases or seed": digest_of(cases) + (plan.cases.digest if plan.cases.source == EVIDENCE else ""),
        "budget": json.dumps(asdict(plan.budget)),
        "settings": json.dumps(settings),
    }
    # More threads draw more samples in the same time.
    return study | {"threads": str(threads)} if plan.budget.seconds else study


def _from_version_1(stored: dict[str, str], study: dict[str, str]) -> dict[str, str]:
    """It knew no budget of work, and did not note the threads."""
    budget = stored.get("budget", "").removesuffix("}") + ', "work": null}'
    return stored | {"budget": budget, "threads": study.get("threads", "")}


class _Locked(StorageError):
    pass


@dataclass
class _Header:
    bnviz_journal: int
    study: dict[str, str]


def _journal_path(csv_path: Path) -> Path:
    return csv_path.with_name(csv_path.name + ".journal")


def journal_holds(csv_path: Path, settings: str) -> bool:
    """Whether there is a journal of those settings, as `describe_study` writes them."""
    with suppress(OSError, ValueError, msgspec.MsgspecError), _journal_path(csv_path).open("rb") as file:
        return msgspec.json.decode(file.readline(), type=_Header).study.get("settings") == settings
    return False


class Journal:
    """Opening one checks that earlier results are of the same study. Only the main group goes to the CSV.

    The journal is what counts. While a spreadsheet holds the CSV open, the study goes on without it.
    """

    def __init__(
        self,
        csv_path: Path,
        study: dict[str, str],
        varied: Sequence[str],
        overwrite: bool,
        warn: Callable[[str], None],
    ) -> None:
        self._csv, self._varied, self._warn = csv_path, varied, warn
        self._csv_is_behind = False
        self._path = _journal_path(csv_path)
        self.records: list[Record] = []
        try:
            if csv_path.exists() and csv_path.stat().st_size and not overwrite:
                self.records = self._read(study)
        except OSError as problem:
            raise StorageError(f"Cannot read {problem.filename}: {problem.strerror}.") from None
        lines = [_Header(JOURNAL_VERSION, study), *self.records]
        self._replace(self._path, b"".join(msgspec.json.encode(line) + b"\n" for line in lines))
        self._keep_csv(lambda: self._replace(self._csv, self._table(self.records)))

    def _read(self, study: dict[str, str]) -> list[Record]:
        advice = "Choose another --out, or pass --overwrite."
        if not self._path.exists():
            raise StorageError(f"{self._csv} exists, and no journal beside it says what it holds. {advice}")
        first, *lines = self._path.read_bytes().split(b"\n")
        try:
            header = msgspec.json.decode(first, type=_Header)
        except msgspec.MsgspecError:
            raise StorageError(f"{self._path} is damaged in line 1. {advice}") from None
        if header.bnviz_journal > JOURNAL_VERSION:
            raise StorageError(f"{self._path} is from a newer bnviz. Upgrade to resume it.")
        stored = _from_version_1(header.study, study) if header.bnviz_journal == 1 else header.study
        if different := [part for part in study if stored.get(part) != study[part]]:
            if different == ["threads"]:
                advice = f"It was timed with --threads {stored.get('threads')}. Pass that, or --overwrite."
            raise StorageError(f"{self._csv} holds results that differ in: {listed(different)}. {advice}")
        records = {}
        for line in lines:
            # A kill can cut the last line short. That run is simply made again.
            with suppress(msgspec.MsgspecError):
                record = msgspec.json.decode(line, type=Record)
                records[record.key] = record
        return list(records.values())

    def add(self, record: Record) -> None:
        self._write(self._path, "ab", msgspec.json.encode(record) + b"\n")
        if not record.group and not self._csv_is_behind:
            row = to_csv(result_rows([record], self._varied, header=False)).encode()
            self._keep_csv(lambda: self._write(self._csv, "ab", row))

    def finish(self, records: Iterable[Record]) -> None:
        """Write the CSV anew, in this order."""
        table = self._table(records)
        try:
            self._replace(self._csv, table)
        except _Locked:
            beside = self._csv.with_suffix(f".new{self._csv.suffix}")
            if beside.exists():
                self._warn(f"{self._csv} is still open elsewhere. Close it and repeat the command: no run is lost.")
            else:
                self._write(beside, "wb", table)
                self._warn(f"{self._csv} is still open elsewhere, so the whole table is in {beside}.")

    def _table(self, records: Iterable[Record]) -> bytes:
        return to_csv(result_rows([record for record in records if not record.group], self._varied)).encode()

    def _keep_csv(self, write: Callable[[], None]) -> None:
        try:
            write()
        except _Locked:
            self._csv_is_behind = True
            self._warn(f"{self._csv} is open elsewhere or read-only. The study goes on, and writes it at the end.")

    def _write(self, path: Path, mode: str, data: bytes) -> None:
        try:
            with path.open(mode) as file:
                file.write(data)
        except OSError as problem:
            raise self._refusal(path, problem) from None

    def _replace(self, path: Path, data: bytes) -> None:
        if path.exists() and not path.is_file():
            raise StorageError(f"Cannot write {path}: it is not a plain file.")
        temporary = path.with_name(path.name + ".partial")
        self._write(temporary, "wb", data)
        try:
            os.replace(temporary, path)
        except OSError as problem:
            temporary.unlink(missing_ok=True)
            raise self._refusal(path, problem) from None

    def _refusal(self, path: Path, problem: OSError) -> StorageError:
        # Windows refuses permission for a file that Excel has open.
        kind = _Locked if path == self._csv and isinstance(problem, PermissionError) else StorageError
        return kind(f"Cannot write {self._csv}: {problem.strerror}.")
