#!/usr/bin/env python3
"""Runs an experiment with build/bin/rpg and prints its table.

Each finished run leaves a small file in bench/results/EXPERIMENT and is not run again, so a sweep
can be stopped and started at will. Delete a file to repeat its run.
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

from experiments import EXPERIMENTS, baseline_of
from runs import RESULTS, Run, finals, markdown, peak, read, scores, thin, total, write

ROOT = Path(__file__).resolve().parents[1]


def train(flags: str, seed: int, result: Path) -> None:
    print(f"rpg train {flags} --seed {seed}", file=sys.stderr)
    result.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=result.parent) as folder:
        subprocess.run([str(ROOT / "build/bin/rpg"), "train", *flags.split(), f"--seed={seed}",
                        "--threads=1", f"--out={folder}"], check=True, stdout=subprocess.DEVNULL)
        whole = Path(folder, "whole.csv")
        write(thin(read(Path(folder, "metrics.csv"))), whole)
        whole.rename(result)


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
    parser.add_argument("--results", type=Path, default=RESULTS)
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
    print(markdown(
        ["condition", "final return by seed", "mean", "peak", "score", "corrupt cut", "clean cut"],
        [[name, *summarise(runs, done.get(baseline_of(name), []), experiment.tail)]
         for name, runs in done.items()]))


if __name__ == "__main__":
    main()
