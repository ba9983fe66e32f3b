#!/usr/bin/env python3
"""Runs an experiment on finite MDPs with build/bin/study, and prints its table.

Each finished seed adds its rows to bench/results/STUDY.csv and is not run again. The table gives
V* - V of the last iterate, as a percentage of the uniform policy's: its mean and its worst seed.
"""

import argparse
import csv
import statistics
import subprocess
from collections import defaultdict
from pathlib import Path

import store
from runs import markdown

ROOT = Path(__file__).resolve().parents[1]
SEED_COUNTS = {"eps": 10, "attacks": 5, "dimension": 5, "lock": 10}
CONDITION = ["mdp", "features", "learner", "attack", "eps", "delta"]


def rows_of(study: str, seed: int, results: Path) -> list[store.Record]:
    path = results / f"{study}.csv"
    rows = [row for row in store.read(path) if int(row["seed"]) == seed]
    rows = rows or store.read(results / study / f"{seed}.csv")  # where release 1.0 wrote them
    if not rows:
        printed = subprocess.check_output([ROOT / "build/bin/study", study, str(seed)], text=True)
        rows = list(csv.DictReader(printed.splitlines()))
        store.add(path, rows, lambda row: int(row["seed"]))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=SEED_COUNTS)
    parser.add_argument("--seeds", type=int, nargs="+", help="by default 1 to 5, or 1 to 10")
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if not (ROOT / "build/bin/study").exists():
        parser.error("build/bin/study is missing; start with ./run build")

    gaps: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for seed in arguments.seeds or range(1, SEED_COUNTS[arguments.study] + 1):
        for row in rows_of(arguments.study, seed, arguments.results):
            condition = tuple(row[name] for name in CONDITION)
            gaps[condition].append(100 * float(row["gap"]) / float(row["uniform_gap"]))

    ordered = sorted(gaps.items(), key=lambda item: (item[0][0], *item[0][2:4]))
    print(markdown([*CONDITION, "mean", "worst"],
                   [[*condition, f"{statistics.mean(values):.1f}", f"{max(values):.1f}"]
                    for condition, values in ordered]))


if __name__ == "__main__":
    main()
