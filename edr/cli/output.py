"""Tables on standard output, and one-line messages on standard error."""

import csv
import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from edr.errors import EdrError

REFUSED = 2
"""The exit status when any input was refused."""
T = TypeVar("T")


def printable(text: str) -> str:
    """One line that cannot steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def tell(message: str) -> None:
    if sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K")  # Over the progress bar, which redraws itself below.
    print(printable(message), file=sys.stderr)


def explain(error: Exception) -> str:
    """What to tell the user about ``error``. With EDR_DEBUG set, a fault of ours is raised again."""
    if isinstance(error, EdrError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory; use a shorter recording, fewer leads or fewer jobs."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'A file'}: {error.strerror}; check the path and its permissions."
    if os.environ.get("EDR_DEBUG"):
        raise error
    return (
        f"A fault in edr stopped this ({type(error).__name__}); set EDR_DEBUG=1 for details, and report it."
    )


def progress(items: Iterable[T], total: int, unit: str) -> Iterable[T]:
    """``items``, with a progress bar if there are several and standard error is a terminal."""
    if total < 2 or not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, total=total, unit=unit, leave=False)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], format: str) -> None:
    """Rows as an aligned table, as CSV (streamed) or as a JSON list of objects."""
    plain = ([_plain(value) for value in row] for row in rows)
    if format == "json":
        print_json([dict(zip(columns, row, strict=True)) for row in plain])
    elif format == "csv":
        from edr.io.write import spreadsheet_text

        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(
            [spreadsheet_text(v) if isinstance(v, str) else _text(v, 6) for v in row] for row in plain
        )
    else:
        _print_table(columns, list(plain))


def _print_table(columns: Sequence[str], rows: list[list[Any]]) -> None:
    if not rows:
        return
    lines = [list(columns), *([printable(_text(value, 3)) for value in row] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text(value: Any, decimals: int) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{round(value, decimals):.12g}"
    return "" if value is None else str(value)
