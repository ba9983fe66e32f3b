#!/usr/bin/env python3
"""Runs an experiment with build/bin/rpg and prints its table.

Each finished run adds its curve to bench/results/EXPERIMENT.csv and is not run again, so a sweep
can be stopped and started at will. Delete a run's rows to repeat it.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

import store
from experiments import EXPERIMENTS, baseline_of
from runs import Run, finals, load, markdown, numbers, peak, save, scores, thin, total

ROOT = Path(__file__).resolve().parents[1]


def train(flags: str, seed: int) -> Run:
    print(f"rpg train {flags} --seed {seed}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([str(ROOT / "build/bin/rpg"), "train", *flags.split(), f"--seed={seed}",
                        "--threads=1", f"--out={folder}"], check=True, stdout=subprocess.DEVNULL)
        return thin(numbers(store.read(Path(folder, "metrics.csv"))))


def summarise(runs: list[Run], baseline: list[Run], tail: float) -> list[str]:
    returns, cut = finals(runs, tail), total(runs)
    return [", ".join(f"{x:.0f}" for x in returns), f"{mean(returns):.0f}", f"{peak(runs):.0f}",
            f"{mean(scores(runs, baseline, tail)):.2f}" if baseline else "-",
            f"{cut['corrupted_cut']:.1%}" if cut["corrupted_steps"] else "-",
            f"{cut['clean_cut']:.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--only", default="", help="run the conditions that match this pattern")
    parser.add_argument("--seeds", type=int, nargs="+", help="by default the experiment's own")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if not (ROOT / "build/bin/rpg").exists():
        parser.error("build/bin/rpg is missing; start with ./run build")

    experiment = EXPERIMENTS[arguments.experiment]
    path = arguments.results / f"{arguments.experiment}.csv"
    seeds = arguments.seeds or range(1, experiment.seeds + 1)

    def run(name: str, seed: int) -> None:
        save(path, name, seed, train(experiment.conditions[name], seed))

    finished = load(path)
    wanted = [(name, seed) for name in experiment.conditions for seed in seeds
              if re.search(arguments.only, name) and (name, seed) not in finished]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(lambda job: run(*job), wanted))

    finished = load(path)
    done = {name: [finished[name, seed] for seed in seeds] for name in experiment.conditions
            if all((name, seed) in finished for seed in seeds)}
    print(markdown(
        ["condition", "final return by seed", "mean", "peak", "score", "corrupt cut", "clean cut"],
        [[name, *summarise(runs, done.get(baseline_of(name), []), experiment.tail)]
         for name, runs in done.items()]))


if __name__ == "__main__":
    main()
