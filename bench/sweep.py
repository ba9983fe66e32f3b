#!/usr/bin/env python3
"""Runs an experiment with build/bin/rpg and prints its table.

Each finished run leaves a small file in bench/results/EXPERIMENT and is not run again, so a sweep
can be stopped and started at will. Delete a file to repeat its run.
"""

import argparse
import csv
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
KEPT_COLUMNS = ["steps", "true_return", "corrupted_steps", "corrupted_cut", "clean_cut"]

PAPER = "--env HalfCheetah-v4 --preset paper --steps 1500000 --eps 0.01 --delta 64"

# For each experiment, the flags of `rpg train` in each of its conditions.
EXPERIMENTS = {
    "cheetah": {f"{attack}_{defence}": f"{PAPER} --attack {attack} --filter {defence}"
                for attack in ("none", "flip-steps", "flip") for defence in ("none", "fpg")},
}

Run = list[dict[str, float]]


def read(path: Path) -> Run:
    with path.open(newline="") as file:
        return [{name: float(row[name]) for name in KEPT_COLUMNS} for row in csv.DictReader(file)]


def train(flags: str, seed: int, result: Path) -> None:
    print(f"rpg train {flags} --seed {seed}", file=sys.stderr)
    result.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=result.parent) as folder:
        subprocess.run([str(ROOT / "build/bin/rpg"), "train", *flags.split(), f"--seed={seed}",
                        f"--out={folder}"], check=True, stdout=subprocess.DEVNULL)
        rows = [[f"{value:.7g}" for value in row.values()]
                for row in read(Path(folder, "metrics.csv"))]
        whole = Path(folder, "whole.csv")
        whole.write_text("".join(",".join(row) + "\n" for row in [KEPT_COLUMNS, *rows]))
        whole.rename(result)


def summarise(condition: str, runs: list[Run]) -> str:
    finals = [run[-1]["true_return"] for run in runs]
    rows = [row for run in runs for row in run]
    corrupted = sum(row["corrupted_steps"] for row in rows)
    cut = sum(row["corrupted_steps"] * row["corrupted_cut"] for row in rows)
    cells = [condition, ", ".join(f"{final:.0f}" for final in finals),
             f"{statistics.mean(finals):.0f}", f"{cut / corrupted:.1%}" if corrupted else "-"]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--results", type=Path, default=ROOT / "bench/results")
    arguments = parser.parse_args()
    if not (ROOT / "build/bin/rpg").exists():
        parser.error("build/bin/rpg is missing; start with ./run build")

    table = ["| condition | final return by seed | mean | corruption cut |", "| --- " * 4 + "|"]
    for condition, flags in EXPERIMENTS[arguments.experiment].items():
        runs = []
        for seed in arguments.seeds:
            result = arguments.results / arguments.experiment / f"{condition}_{seed}.csv"
            if not result.exists():
                train(flags, seed, result)
            runs.append(read(result))
        table.append(summarise(condition, runs))
    print("\n".join(table))


if __name__ == "__main__":
    main()
