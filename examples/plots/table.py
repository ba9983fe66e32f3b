"""Reads the CSV files that the programs write."""

import csv
from pathlib import Path
from typing import Any, Callable

Row = dict[str, Any]


def read(path: Path, columns: dict[str, Callable[[str], Any]]) -> list[Row]:
    """The named columns, each through its converter. A last row that is cut short is left out."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not UTF-8 text") from None
    reader = csv.DictReader(text.splitlines())
    for name in columns:
        if name not in (reader.fieldnames or []):
            raise ValueError(f"{path} has no column {name}")

    lines = [(reader.line_num, row) for row in reader]
    if lines and None in lines[-1][1].values():
        lines.pop()  # a run may still be writing it
    if not lines:
        raise ValueError(f"{path} has no rows")
    rows = []
    for number, row in lines:
        try:
            rows.append({name: convert(row[name]) for name, convert in columns.items()})
        except (TypeError, ValueError):
            raise ValueError(f"{path}, line {number}: a number is missing or misspelt") from None
    return rows
