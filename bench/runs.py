"""The result files of sweep.py, and the figures that sum them up."""

import csv
import math
from pathlib import Path
from statistics import mean

RESULTS = Path(__file__).resolve().parent / "results"
KEPT_COLUMNS = ["steps", "true_return", "corrupted_steps", "corrupted_cut", "clean_cut"]
KEPT_ROWS = 60

Row = dict[str, float]
Run = list[Row]


def read(path: Path) -> Run:
    with path.open(newline="") as file:
        return [{name: float(row[name]) for name in KEPT_COLUMNS} for row in csv.DictReader(file)]


def write(run: Run, path: Path) -> None:
    rows = [[f"{row[name]:.7g}" for name in KEPT_COLUMNS] for row in run]
    path.write_text("".join(",".join(row) + "\n" for row in [KEPT_COLUMNS, *rows]))


def merge(rows: Run) -> Row:
    corrupted = sum(row["corrupted_steps"] for row in rows)
    cut = sum(row["corrupted_steps"] * row["corrupted_cut"] for row in rows)
    return {"steps": rows[-1]["steps"], "true_return": mean(row["true_return"] for row in rows),
            "corrupted_steps": corrupted, "corrupted_cut": cut / corrupted if corrupted else 0,
            "clean_cut": mean(row["clean_cut"] for row in rows)}


def total(runs: list[Run]) -> Row:
    return merge([row for run in runs for row in run])


def thin(run: Run) -> Run:
    """Merges neighbours, but leaves alone the first row, which is the untrained policy's."""
    size = math.ceil(len(run) / KEPT_ROWS)
    return run[:1] + [merge(run[i:i + size]) for i in range(1, len(run), size)]


def finals(runs: list[Run], tail: float) -> list[float]:
    """Each run's mean return over the last `tail` of its steps."""
    return [mean(row["true_return"] for row in run if row["steps"] >= (1 - tail) * run[-1]["steps"])
            for run in runs]


def scores(runs: list[Run], baseline: list[Run], tail: float) -> list[float]:
    """Final returns on a scale where the baseline starts at 0 and ends at 1."""
    untrained = mean(run[0]["true_return"] for run in baseline)
    trained = mean(finals(baseline, tail))
    return [(final - untrained) / (trained - untrained) for final in finals(runs, tail)]


def peak(runs: list[Run]) -> float:
    """The best mean over the seeds, of 33 evenly spaced readings."""
    def reading(run: Run, share: float) -> float:
        return next(row["true_return"] for row in run if row["steps"] >= share * run[-1]["steps"])
    return max(mean(reading(run, i / 33) for run in runs) for i in range(1, 34))


def markdown(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [head, ["---"] * len(head), *rows])
