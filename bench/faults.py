#!/usr/bin/env python3
"""Trains under faults of single steps, and under the episode attacks, for 400,000 steps.

Each finished run adds a row to bench/results/faults.csv and is not run again, so the experiment can
be stopped and started at will. Delete a row to repeat its run. bench/tables.py prints the scores.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import store

RPG = Path(__file__).resolve().parents[1] / "build/bin/rpg"
FILE = store.RESULTS / "faults.csv"
STEPS = 400_000
COLUMNS = ["env", "condition", "seed", "clean_return", "true_return", "corrupted_mended",
           "clean_mended", "warnings"]

BOTH = ["HalfCheetah-v4", "Hopper-v4"]
OTHERS = {"CartPole-v1": 5, "Beacon-v0": 5, "TwoArms-v0": 5, "Ant-v4": 3, "Humanoid-v4": 3}
HONEST_RANGES = {"HalfCheetah-v4": "-5:7", "Hopper-v4": "0.5:6.5"}

# The flags of `rpg train`, by the name of the condition.
FAULTS = {
    "none": "",
    **{fault: f"--faults {fault.replace(' ', ',')}" for fault in [
        "dropout:0.002", "dropout:0.05", "sentinel:0.002", "sentinel:0.05", "flip:0.01", "flip:0.1",
        "uniform:0.3", "negate:0.3", "noise:1", "dropout:0.01 sentinel:0.01 uniform:0.3"]},
    "in-range:0.7": "--faults in-range:0.7:{range}",
    "targeted:0.05 stated": "--faults targeted:0.05 --deterministic-reward true",
    "outage": "--attack outage --eps 0.05 --delta 100 --outage 300000,70000",
    "ppo dropout:0.01 flip:0.01": "--algo ppo --faults dropout:0.01,flip:0.01",
}
UNMENDED = {fault: f"--faults {fault}"
            for fault in ["targeted:0.05", "stuck:0.01", "jitter:0.3", "false-end:0.002"]}
ATTACKS = {
    **{f"{attack}-{delta:g}": f"--attack {attack} --eps 0.05 --delta {delta:g}"
       for attack, delta in [("flip", 64), ("noise", 64), ("spike", 64), ("nan", 1), ("state", 1e6),
                             ("burst", 64), ("stall", 64), ("oppose", 1), ("lurk", 64)]},
    "fifth-flip-64": "--attack flip --eps 0.2 --delta 64",
}
FLAGS = {"baseline": "--filter none", "ppo baseline": "--algo ppo --filter none",
         "state-30": "--attack state --eps 0.08 --delta 30", **FAULTS, **UNMENDED, **ATTACKS}


class Job(NamedTuple):
    env: str
    condition: str
    seed: int


def jobs() -> list[Job]:
    def grid(envs: list[str], conditions: list[str], seeds: int) -> list[Job]:
        return [Job(env, condition, seed) for seed in range(1, seeds + 1)
                for condition in conditions for env in envs]

    return [*grid(BOTH, ["baseline", "ppo baseline", *FAULTS], 5),
            *[job for env, seeds in OTHERS.items()
              for job in grid([env], ["baseline", "none"], seeds)],
            *grid(["Walker2d-v4"], ["baseline", "state-30"], 3),
            *grid(BOTH, list(UNMENDED), 3), *grid(BOTH, list(ATTACKS), 5)]


def job_of(row: store.Record) -> Job:
    return Job(row["env"], row["condition"], int(row["seed"]))


def finished() -> dict[Job, store.Record]:
    return {job_of(row): row for row in store.read(FILE)}


def summarise(job: Job, folder: Path, printed: str) -> dict[str, str]:
    """The row of a finished run. Its clean return is that of the likeliest actions."""
    scored = subprocess.check_output([RPG, "eval", folder], text=True)
    metrics = store.read(folder / "metrics.csv")
    late = [row for row in metrics if int(row["steps"]) >= 0.9 * int(metrics[-1]["steps"])]
    corrupted = sum(int(row["corrupted_steps"]) for row in metrics)
    mended = sum(int(row["corrupted_steps"]) * float(row["corrupted_mended"])
                 for row in metrics)
    values = [*job, scored.split("mean return ")[1].split()[0],
              f"{mean(float(row['true_return']) for row in late):.2f}",
              f"{mended / max(1, corrupted):.4f}",
              f"{mean(float(row['clean_mended']) for row in metrics):.5f}",
              printed.count("Warning: ")]
    return dict(zip(COLUMNS, map(str, values)))


def train(job: Job) -> dict[str, str]:
    flags = FLAGS[job.condition].format(range=HONEST_RANGES.get(job.env)).split()
    flags += [f"--env={job.env}", f"--seed={job.seed}", f"--steps={STEPS}", "--threads=1"]
    print("rpg train", *flags, file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output([RPG, "train", *flags, f"--out={folder}"], text=True)
        return summarise(job, Path(folder), printed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run what matches this in 'ENV CONDITION SEED'")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    arguments = parser.parse_args()
    if not RPG.exists():
        parser.error("build/bin/rpg is missing; start with ./run build")

    done = finished()
    wanted = [job for job in jobs()
              if job not in done and re.search(arguments.only, " ".join(map(str, job)))]
    pool = ThreadPoolExecutor(arguments.jobs)
    try:
        for future in as_completed([pool.submit(train, job) for job in wanted]):
            store.add(FILE, [future.result()], job_of)
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    main()
