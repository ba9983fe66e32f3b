#!/usr/bin/env python3
"""Learns policies from logs alone, beside cloning and the undefended learner.

`tank` has logs of the quadruple tank under PI control, `robots` has those of SAC runs, and `honest`
has true logs that look corrupt. Each result is added to bench/results/offline.csv and is not run
again.
"""

import argparse
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import store
from runs import markdown

ROOT = Path(__file__).resolve().parents[1]
LEARNERS = ["cloning", "undefended", "rpg"]


class Experiment(NamedTuple):
    logs: list[str]
    faults: list[str]
    seeds: list[int]


class Job(NamedTuple):
    log: str
    faults: str
    learner: str
    seed: str


EXPERIMENTS = {
    "tank": Experiment(["tight", "tight+dither"], ["none", "gauges"], [1, 2, 3, 4, 5]),
    "robots": Experiment(["HalfCheetah-v5", "Hopper-v5"],
                         ["none", "observations", "actions", "rewards", "all"], [1, 2, 3]),
    "honest": Experiment(["shoves", "interventions", "faint-actions", "bursts", "jackpots",
                          "seasons", "heavy-tails", "optimal"], ["none"], [1, 2, 3]),
}


def job_of(record: store.Record) -> Job:
    return Job(*[record[name] for name in Job._fields])


def run(job: Job, program: Path, logs: Path, path: Path) -> None:
    done = subprocess.run([program, *job, logs], capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(f"{job} has failed: {done.stderr}")
    scores = {name: f"{value:.5g}" for name, value in json.loads(done.stdout).items()}
    store.add(path, [{**job._asdict(), **scores}], job_of)


class Results:
    def __init__(self, path: Path, seeds: list[int]) -> None:
        self.records = {job_of(record): record for record in store.read(path)}
        self.seeds = seeds

    def of(self, log: str, faults: str, learner: str, column: str = "return") -> list[float]:
        """A number for each seed."""
        return [float(self.records[Job(log, faults, learner, str(seed))][column])
                for seed in self.seeds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--learners", choices=LEARNERS, nargs="+", default=LEARNERS)
    parser.add_argument("--seeds", type=int, nargs="+")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/offline")
    parser.add_argument("--logs", type=Path, default=ROOT / "runs/sac-logs",
                        help="the folder that keeps the robots' logs")
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if not arguments.program.exists():
        parser.error(f"{arguments.program} is missing; start with ./run build, which needs MuJoCo")

    logs, faults, usual_seeds = EXPERIMENTS[arguments.experiment]
    seeds, path = arguments.seeds or usual_seeds, arguments.results / "offline.csv"
    arguments.logs.mkdir(parents=True, exist_ok=True)
    # A robot's log is made by the first job that needs it, so the jobs go in waves.
    for learner in arguments.learners:
        for fault in faults:
            finished = {job_of(record) for record in store.read(path)}
            jobs = [Job(log, fault, learner, str(seed)) for log in logs for seed in seeds]
            with ThreadPoolExecutor(arguments.jobs) as pool:
                list(pool.map(lambda job: run(job, arguments.program, arguments.logs, path),
                              [job for job in jobs if job not in finished]))

    results = Results(path, seeds)
    print(markdown(["log", "faults", *arguments.learners],
                   [[log, fault, *[f"{mean(results.of(log, fault, learner)):.4g}"
                                   for learner in arguments.learners]]
                    for log in logs for fault in faults]))


if __name__ == "__main__":
    main()
