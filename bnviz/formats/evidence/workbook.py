"""Workbooks of Excel and LibreOffice, whose sheets are rewritten as CSV."""

import io
import json
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from bnviz.errors import EvidenceError
from bnviz.formats.evidence.number_format import unambiguous
from bnviz.formats.text.decoding import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from bnviz.formats.text.spreadsheet import csv_line

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_SECONDS = 60


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL)) and len(data) <= MAX_FILE_BYTES


def sheets_as_csv(data: bytes) -> dict[str, str]:
    """The sheets that hold anything, by name. A line's number is that of its row."""
    if data.startswith(_ZIP):
        _check_unpacked_size(data)
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MOST_SECONDS, check=True)
    except (subprocess.SubprocessError, OSError):
        raise EvidenceError(
            "The workbook is too large to read, or damaged. A stray cell far from the table can be the cause."
            " Save the table as CSV."
        ) from None
    sheets = json.loads(done.stdout)
    if isinstance(sheets, str):
        raise EvidenceError(f"This is no workbook that can be read ({sheets}). Unpack it, or save the table as CSV.")
    if not sheets:
        raise EvidenceError("The workbook is empty.")
    return {name: "".join(csv_line(list(map(_text, row))) for row in rows) for name, rows in sheets.items()}


def _text(cell: object) -> str:
    return unambiguous(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).splitlines())


def _check_unpacked_size(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, ValueError):
        raise EvidenceError("The workbook or ZIP archive is damaged or cut off.") from None
    if size > MAX_UNPACKED_BYTES:
        raise EvidenceError(f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB.")
