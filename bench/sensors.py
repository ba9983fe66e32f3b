#!/usr/bin/env python3
"""Trains controllers, tries them while their sensors fail, and prints how they do.

`faults` has every condition on three tasks, `sac` has SAC with faults in training, and `robots` has
the other four robots. Each result is added to bench/results/sensors.csv and is not run again.
"""

import argparse
import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import store
from runs import markdown

PROGRAM = Path(__file__).resolve().parents[1] / "build/bin/sensors"
SEEDS = [1, 2, 3]
TANK = "QuadrupleTank-v0"
TASKS = ["HalfCheetah-v5", "Hopper-v5", TANK]
FAULTS = ["dropped", "frozen", "zeroed", "flicker", "spikes", "dead", "bias", "drift", "jitter",
          "sensor-noise"]
HONEST = ["shoves", "masses"]


class Trial(NamedTuple):
    task: str
    algo: str
    conditions: list[str]


EXPERIMENTS = {
    "faults": [Trial(task, "trpo", ["none", *FAULTS, *([] if task == TANK else HONEST), "training"])
               for task in TASKS],
    "sac": [Trial(task, "sac", ["none", "training"]) for task in TASKS],
    "robots": [Trial("Swimmer-v5", "trpo", ["none"]),
               *[Trial(task, "trpo", ["none", "dropped", "dead"])
                 for task in ("Walker2d-v5", "Ant-v4")],
               Trial("Humanoid-v5", "trpo", ["none"])],
}


def key_of(record: store.Record) -> tuple[str, str, int]:
    return record["task"], record["algo"], int(record["seed"])


def run(trial: Trial, seed: int, program: Path, path: Path) -> None:
    printed = subprocess.check_output(
        [program, trial.task, trial.algo, str(seed), *trial.conditions], text=True)
    store.add(path, [{"task": trial.task, "algo": trial.algo, "seed": str(seed),
                      **{name: f"{value:.5g}" if isinstance(value, float) else str(value)
                         for name, value in json.loads(line).items()}}
                     for line in printed.splitlines()], key_of)


class Results:
    """The means over some seeds."""

    def __init__(self, path: Path, seeds: list[int]) -> None:
        self.records = [record for record in store.read(path) if int(record["seed"]) in seeds]

    def mean(self, trial: Trial, condition: str, column: str) -> float:
        return mean(float(record[column]) for record in self.records
                    if (record["task"], record["algo"], record["condition"])
                    == (trial.task, trial.algo, condition))

    def share(self, trial: Trial, condition: str, column: str) -> float:
        """A return as a share of the bare policy's on sound sensors, both less the floor."""
        floor = self.mean(trial, "none", "floor")
        return ((self.mean(trial, condition, column) - floor)
                / (self.mean(trial, "none", "bare") - floor))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--only", default="", help="run the tasks that match this pattern")
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if not arguments.program.exists():
        parser.error(f"{arguments.program} is missing; start with ./run build, which needs MuJoCo")

    path = arguments.results / "sensors.csv"
    trials = [trial for trial in EXPERIMENTS[arguments.experiment]
              if re.search(arguments.only, trial.task)]
    finished = {key_of(record) for record in store.read(path)}
    wanted = [(trial, seed) for seed in arguments.seeds for trial in trials
              if (trial.task, trial.algo, seed) not in finished]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(lambda job: run(job[0], job[1], arguments.program, path), wanted))

    results = Results(path, arguments.seeds)
    print(markdown(
        ["task", "condition", "bare", "hold", "controller", "named", "delay", "false alarms"],
        [[trial.task, condition,
          *[f"{results.share(trial, condition, name):.3f}"
            for name in ("bare", "hold", "controller")],
          f"{results.mean(trial, condition, 'named'):.1%}",
          f"{results.mean(trial, condition, 'delay'):.1f}",
          f"{results.mean(trial, condition, 'false_alarms'):.2%}"]
         for trial in trials for condition in trial.conditions]))


if __name__ == "__main__":
    main()
