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
from runs import (Run, finals, load, markdown, mended_shares, numbers, peak, save, scores, thin,
                  total)

RPG = Path(__file__).resolve().parents[1] / "build/bin/rpg"


def train(flags: str, seed: int) -> Run:
    print(f"rpg train {flags} --seed {seed}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output(
            [RPG, "train", *flags.split(), f"--seed={seed}", "--threads=1", f"--out={folder}"],
            text=True)
        scored = subprocess.check_output([RPG, "eval", folder], text=True)
        metrics = store.read(Path(folder, "metrics.csv"))
    run = thin(numbers(metrics))
    run[-1].update(mended_shares(metrics), warnings=printed.count("Warning: "),
                   clean_return=float(scored.split("mean return ")[1].split()[0]))
    return run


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
    if not RPG.exists():
        parser.error("build/bin/rpg is missing; start with ./run build")

    experiment = EXPERIMENTS[arguments.experiment]
    path = arguments.results / f"{arguments.experiment}.csv"
    seeds = {name: arguments.seeds or experiment.seeds_of(name) for name in experiment.conditions}

    def run(name: str, seed: int) -> None:
        save(path, name, seed, train(experiment.conditions[name], seed))

    finished = load(path)
    wanted = [(name, seed) for name in experiment.conditions for seed in seeds[name]
              if re.search(arguments.only, name) and (name, seed) not in finished]
    wanted.sort(key=lambda job: job[1])  # A sweep that is stopped then has whole seeds.
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(lambda job: run(*job), wanted))

    finished = load(path)
    done = {name: [finished[name, seed] for seed in seeds[name]] for name in experiment.conditions
            if all((name, seed) in finished for seed in seeds[name])}
    print(markdown(
        ["condition", "final return by seed", "mean", "peak", "score", "corrupt cut", "clean cut"],
        [[name, *summarise(runs, done.get(baseline_of(name), []), experiment.tail)]
         for name, runs in done.items()]))


if __name__ == "__main__":
    main()
