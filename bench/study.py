#!/usr/bin/env python3
"""Runs an experiment on finite MDPs with build/bin/study, and prints its table.

Each finished seed leaves a small file in bench/results/STUDY and is not run again. The table gives
V* - V of the last iterate, as a percentage of the uniform policy's: its mean and its worst seed.
"""

import argparse
import csv
import statistics
import subprocess
from collections import defaultdict
from pathlib import Path

from runs import RESULTS, markdown

ROOT = Path(__file__).resolve().parents[1]
SEED_COUNTS = {"eps": 10, "attacks": 5, "dimension": 5, "lock": 10}
CONDITION = ["mdp", "features", "learner", "attack", "eps", "delta"]


def rows_of(study: str, seed: int, results: Path) -> list[dict[str, str]]:
    result = results / study / f"{seed}.csv"
    if not result.exists():
        output = subprocess.check_output([str(ROOT / "build/bin/study"), study, str(seed)])
        result.parent.mkdir(parents=True, exist_ok=True)
        partial = result.with_suffix(".partial")
        partial.write_bytes(output)
        partial.rename(result)
    return list(csv.DictReader(result.read_text().splitlines()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=SEED_COUNTS)
    parser.add_argument("--seeds", type=int, nargs="+", help="by default 1 to 5, or 1 to 10")
    parser.add_argument("--results", type=Path, default=RESULTS)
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
