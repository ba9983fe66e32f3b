"""The learning curves that sweep.py records, and the figures that sum them up."""

import math
import random
from pathlib import Path
from statistics import mean, stdev

import store

KEPT_COLUMNS = ["steps", "true_return", "corrupted_steps", "corrupted_cut", "clean_cut"]
KEPT_ROWS = 60
# These describe a whole run, and stand in its last row. The clean return is that of the last
# policy's most likely actions, on 10 episodes with no attack.
SUMMARY_COLUMNS = ["clean_return", "run_corrupted_mended", "run_clean_mended", "warnings"]

Row = dict[str, float]
Run = list[Row]


def numbers(records: list[store.Record]) -> Run:
    return [{name: float(record[name]) for name in KEPT_COLUMNS + SUMMARY_COLUMNS
             if record.get(name)} for record in records]


def load(path: Path) -> dict[tuple[str, int], Run]:
    """The runs in an experiment's file, by condition and seed."""
    records: dict[tuple[str, int], list[store.Record]] = {}
    for record in store.read(path):
        records.setdefault((record["condition"], int(record["seed"])), []).append(record)
    # Release 1.0 wrote a file for each run, in a folder with the experiment's name.
    for file in path.with_suffix("").glob("*_*.csv"):
        condition, seed = file.stem.rsplit("_", 1)
        records.setdefault((condition, int(seed)), store.read(file))
    return {key: numbers(rows) for key, rows in records.items()}


def save(path: Path, condition: str, seed: int, run: Run) -> None:
    records = [{"condition": condition, "seed": str(seed),
                **{name: f"{value:.7g}" for name, value in row.items()}} for row in run]
    store.add(path, records, lambda record: (record["condition"], int(record["seed"])))


def mended_shares(metrics: list[store.Record]) -> Row:
    """The shares of a run's corrupted steps, and of its clean ones, that repair changed."""
    corrupted = [float(row["corrupted_steps"]) for row in metrics]
    mended = sum(count * float(row["corrupted_mended"]) for count, row in zip(corrupted, metrics))
    return {"run_corrupted_mended": mended / max(1, sum(corrupted)),
            "run_clean_mended": mean(float(row["clean_mended"]) for row in metrics)}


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


def ratio_interval(values: list[float], baseline: list[float]) -> tuple[float, float]:
    """A 95% percentile bootstrap interval for mean(values) / mean(baseline).

    The seeds of both are resampled, 10,000 times. With only a few seeds it is somewhat too narrow.
    """
    rng = random.Random(1)

    def resampled_mean(sample: list[float]) -> float:
        return sum(rng.choices(sample, k=len(sample))) / len(sample)

    ratios = sorted(resampled_mean(values) / resampled_mean(baseline) for _ in range(10_000))
    return ratios[249], ratios[-250]


def peak(runs: list[Run]) -> float:
    """The best mean over the seeds, of 33 evenly spaced readings."""
    def reading(run: Run, share: float) -> float:
        return next(row["true_return"] for row in run if row["steps"] >= share * run[-1]["steps"])
    return max(mean(reading(run, i / 33) for run in runs) for i in range(1, 34))


def spread(values: list[float], digits: int = 0) -> str:
    parts = [mean(values), stdev(values)] if len(values) > 1 else values
    return " ± ".join(f"{round(x, digits) + 0.0:.{digits}f}" for x in parts).replace("-", "−")


def markdown(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [head, ["---"] * len(head), *rows])
