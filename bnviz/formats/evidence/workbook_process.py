"""Reads a workbook from standard input, and writes its sheets as JSON, or else the reason why it cannot.

This runs as a process of its own. Calamine fills the whole rectangle between a sheet's cells, and ends its process
where memory runs out, so a tiny file with a cell in the far corner could otherwise take a server down.
"""

import json
import sys
from contextlib import suppress

_MOST_MEMORY = 2**30
_MOST_CHARACTERS = 128 * 2**20


def main() -> None:
    from python_calamine import CalamineError, CalamineWorkbook

    with suppress(ImportError, ValueError, OSError):  # not every system can limit a process
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
        answer = json.dumps({name: rows for name, rows in sheets.items() if rows}, default=str)
    except CalamineError as problem:
        answer = json.dumps(str(problem)[:200])
    if len(answer) > _MOST_CHARACTERS:
        sys.exit(1)
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
