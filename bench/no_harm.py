#!/usr/bin/env python3
"""Trains on honest tasks with and without the defences, and prints how they compare.

`named` has the tasks of bench/honest/named_tasks.cpp, with each learner that takes their actions.
`generated` has tasks that combine their traits at random. Each run is added to
bench/results/honest-EXPERIMENT.csv and is not run again.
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

PROGRAM = Path(__file__).resolve().parents[1] / "build/bin/honest"

CONTINUOUS = ["delayed", "lidar", "lidar-infinite", "shifts", "room", "wealth", "heading", "brake",
              "crash"]
DISCRETE = ["hazard", "wear", "one-hot", "flag", "illegal", "purchase"]
UNDECIDABLE = ["purchase", "crash"]
ALGORITHMS = ["trpo", "ppo", "sac"]


class Job(NamedTuple):
    task: str
    algo: str
    defence: str
    seed: int


def job_of(record: store.Record) -> Job:
    return Job(record["task"], record["algo"], record["defence"], int(record["seed"]))


def baseline_of(job: Job) -> Job:
    """The undefended run. That learner cannot take infinity, so it gets a finite reading."""
    return job._replace(task=job.task.removesuffix("-infinite"), defence="none",
                        seed=int(job.task) if job.task.isdigit() else job.seed)


def named_jobs(seeds: list[int]) -> list[Job]:
    return [Job(task, algo, defence, seed) for seed in seeds for task in CONTINUOUS + DISCRETE
            for algo in ALGORITHMS if algo != "sac" or task in CONTINUOUS
            for defence in (["guard", "trust"] if task in UNDECIDABLE else ["guard"])]


def generated_jobs(draws: list[int]) -> list[Job]:
    """The learners take turns. An undefended run with another seed shows what chance can do."""
    return [Job(str(draw), ALGORITHMS[draw % 3], defence, seed) for draw in draws
            for defence, seed in [("guard", draw), ("none", draw + 1)]]


def run(job: Job, program: Path, path: Path) -> None:
    result = json.loads(subprocess.check_output([program, *map(str, job)]))
    record = {name: f"{value:.5g}" if isinstance(value, float) else str(value)
              for name, value in {**job._asdict(), **result}.items()}
    store.add(path, [record], lambda row: (len(row["task"]), job_of(row)))


class Outcome(NamedTuple):
    """How some seeds of one condition went, beside the undefended learner."""

    job: Job
    name: str
    last_return: float
    undefended: float
    share: float  # of the undefended learner's gain
    cut: float
    mended: float
    refused: int
    warned: int


def summarise(jobs: list[Job], done: dict[Job, store.Record]) -> Outcome:
    def average(column: str, which: list[Job]) -> float:
        return mean(float(done[job][column]) for job in which)

    baselines = [baseline_of(job) for job in jobs]
    first, last = average("first_return", jobs), average("last_return", jobs)
    plain = average("last_return", baselines)
    # Where the undefended learner gains nothing, there is nothing to keep.
    share = (last - first) / (plain - first) if plain > first else float(last >= plain)
    return Outcome(jobs[0], done[jobs[0]]["name"], last, plain, share, average("cut", jobs),
                   average("mended", jobs), sum(int(done[job]["refused"]) for job in jobs),
                   sum(int(done[job]["warned"]) for job in jobs))


def outcomes(jobs: list[Job], path: Path) -> list[Outcome]:
    done = {job_of(record): record for record in store.read(path)}
    conditions: dict[Job, list[Job]] = {}
    for job in jobs:
        conditions.setdefault(job._replace(seed=0), []).append(job)
    return [summarise(seeds, done) for seeds in conditions.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=["named", "generated"])
    parser.add_argument("--only", default="", help="run what matches, as in 'hazard ppo'")
    parser.add_argument("--seeds", type=int, nargs=2, metavar=("FIRST", "LAST"),
                        help="by default 1 to 5 for named tasks, and 1 to 200 for generated ones")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if not arguments.program.exists():
        parser.error(f"{arguments.program} is missing; start with ./run build")

    is_named = arguments.experiment == "named"
    first, last = arguments.seeds or (1, 5 if is_named else 200)
    jobs = [job for job in (named_jobs if is_named else generated_jobs)([*range(first, last + 1)])
            if re.search(arguments.only, f"{job.task} {job.algo}")]
    path = arguments.results / f"honest-{arguments.experiment}.csv"
    finished = {job_of(record) for record in store.read(path)}
    wanted = dict.fromkeys(each for job in jobs for each in (job, baseline_of(job)))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(lambda job: run(job, arguments.program, path),
                      [job for job in wanted if job not in finished]))

    print(markdown(
        ["task", "learner", "defence", "return", "undefended", "share of the gain", "cut", "mended",
         "refused", "warned"],
        [[o.name, o.job.algo, o.job.defence, f"{o.last_return:.4g}", f"{o.undefended:.4g}",
          f"{o.share:.2f}", f"{o.cut:.1%}", f"{o.mended:.1%}", str(o.refused), str(o.warned)]
         for o in outcomes(jobs, path)]))


if __name__ == "__main__":
    main()
