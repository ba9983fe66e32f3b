#!/usr/bin/env python3
"""Runs an experiment with build/bin/rpg and prints its table.

Each finished run leaves a small file in bench/results/EXPERIMENT and is not run again, so a sweep
can be stopped and started at will. Delete a file to repeat its run.
"""

import argparse
import csv
import math
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from experiments import EXPERIMENTS

ROOT = Path(__file__).resolve().parents[1]
KEPT_COLUMNS = ["steps", "true_return", "corrupted_steps", "corrupted_cut", "clean_cut"]
KEPT_ROWS = 60

Row = dict[str, float]
Run = list[Row]


def read(path: Path) -> Run:
    with path.open(newline="") as file:
        return [{name: float(row[name]) for name in KEPT_COLUMNS} for row in csv.DictReader(file)]


def merge(rows: Run) -> Row:
    corrupted = sum(row["corrupted_steps"] for row in rows)
    cut = sum(row["corrupted_steps"] * row["corrupted_cut"] for row in rows)
    return {"steps": rows[-1]["steps"], "true_return": mean(row["true_return"] for row in rows),
            "corrupted_steps": corrupted, "corrupted_cut": cut / corrupted if corrupted else 0,
            "clean_cut": mean(row["clean_cut"] for row in rows)}


def thin(run: Run) -> Run:
    """Merges neighbours, but leaves alone the first row, which is the untrained policy's."""
    size = math.ceil(len(run) / KEPT_ROWS)
    return run[:1] + [merge(run[i:i + size]) for i in range(1, len(run), size)]


def train(flags: str, seed: int, result: Path) -> None:
    print(f"rpg train {flags} --seed {seed}", file=sys.stderr)
    result.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=result.parent) as folder:
        subprocess.run([str(ROOT / "build/bin/rpg"), "train", *flags.split(), f"--seed={seed}",
                        "--threads=1", f"--out={folder}"], check=True, stdout=subprocess.DEVNULL)
        rows = [[f"{value:.7g}" for value in row.values()]
                for row in thin(read(Path(folder, "metrics.csv")))]
        whole = Path(folder, "whole.csv")
        whole.write_text("".join(",".join(row) + "\n" for row in [KEPT_COLUMNS, *rows]))
        whole.rename(result)


def final(run: Run, tail: float) -> float:
    return mean(row["true_return"] for row in run if row["steps"] >= (1 - tail) * run[-1]["steps"])


def peak(runs: list[Run]) -> float:
    """The best mean over the seeds, of 33 evenly spaced readings."""
    def reading(run: Run, share: float) -> float:
        return next(row["true_return"] for row in run if row["steps"] >= share * run[-1]["steps"])
    return max(mean(reading(run, i / 33) for run in runs) for i in range(1, 34))


def summarise(runs: list[Run], baseline: list[Run], tail: float) -> list[str]:
    finals = [final(run, tail) for run in runs]
    score = "-"
    if baseline:
        untrained = mean(run[0]["true_return"] for run in baseline)
        clean = mean(final(run, tail) for run in baseline)
        score = f"{(mean(finals) - untrained) / (clean - untrained):.2f}"
    total = merge([row for run in runs for row in run])
    return [", ".join(f"{x:.0f}" for x in finals), f"{mean(finals):.0f}", f"{peak(runs):.0f}",
            score, f"{total['corrupted_cut']:.1%}" if total["corrupted_steps"] else "-",
            f"{total['clean_cut']:.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--only", default="", help="run the conditions that match this pattern")
    parser.add_argument("--seeds", type=int, nargs="+", help="by default the experiment's own")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--results", type=Path, default=ROOT / "bench/results")
    arguments = parser.parse_args()
    if not (ROOT / "build/bin/rpg").exists():
        parser.error("build/bin/rpg is missing; start with ./run build")

    experiment = EXPERIMENTS[arguments.experiment]
    folder = arguments.results / arguments.experiment
    seeds = arguments.seeds or range(1, experiment.seeds + 1)
    files = {name: {seed: folder / f"{name}_{seed}.csv" for seed in seeds}
             for name in experiment.conditions}
    wanted = [(flags, seed, path) for name, flags in experiment.conditions.items()
              for seed, path in files[name].items()
              if re.search(arguments.only, name) and not path.exists()]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(lambda job: train(*job), wanted))

    done = {name: [read(path) for path in paths.values()] for name, paths in files.items()
            if all(path.exists() for path in paths.values())}
    table = [["condition", "final return by seed", "mean", "peak", "score", "corrupt cut",
              "clean cut"], ["---"] * 7]
    for name, runs in done.items():
        baseline = done.get("ppo_none_none" if name.startswith("ppo") else "none_none", [])
        table.append([name, *summarise(runs, baseline, experiment.tail)])
    print("\n".join("| " + " | ".join(cells) + " |" for cells in table))


if __name__ == "__main__":
    main()
