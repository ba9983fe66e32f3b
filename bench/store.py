"""The result files. Each experiment has one, which several programs may add to at once."""

import csv
import fcntl
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).resolve().parent / "results"

Record = dict[str, str]


def read(path: Path) -> list[Record]:
    """The rows of a CSV file, or none if it does not exist."""
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def add(path: Path, records: list[Record], order: Callable[[Record], Any]) -> None:
    """Adds rows to a file and sorts it by `order`. An interruption leaves the old file whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        rows = sorted([*read(path), *records], key=order)
        partial = path.with_suffix(".partial")
        with partial.open("w", newline="") as file:
            columns = list(dict.fromkeys(name for row in rows for name in row))
            writer = csv.DictWriter(file, columns, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        partial.replace(path)
    finally:
        os.close(folder)
