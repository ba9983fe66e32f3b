#!/usr/bin/env python3
"""Prints a table of docs/results.md from the files in bench/results."""

import argparse
import sys
from statistics import mean, stdev

from experiments import EXPERIMENTS, PAPER_DELTAS, ROBOTS, baseline_of
from runs import RESULTS, Run, finals, markdown, peak, read, scores, total

FULLY_ATTACKED = {"guard-halfcheetah": "HalfCheetah", "guard-hopper": "Hopper"}

# TRPO on the v3 tasks after 1M steps, by Tianshou and by sb3-contrib.
PUBLISHED = {"Swimmer": ["41", "359"], "Hopper": ["2046", "3372"], "Walker2d": ["3827", "4502"],
             "HalfCheetah": ["4471", "1803"], "Ant": ["2867", "3554"], "Humanoid": ["810", ""]}


def load(experiment: str, condition: str, seeds: int = 0) -> list[Run]:
    """The first `seeds` runs; by default, all that the experiment has."""
    return [read(RESULTS / experiment / f"{condition}_{seed}.csv")
            for seed in range(1, (seeds or EXPERIMENTS[experiment].seeds) + 1)]


def spread(values: list[float], digits: int = 0) -> str:
    parts = [mean(values), stdev(values)] if len(values) > 1 else values
    return " ± ".join(f"{round(x, digits) + 0.0:.{digits}f}" for x in parts).replace("-", "−")


def final_return(experiment: str, condition: str, seeds: int = 0) -> str:
    return spread(finals(load(experiment, condition, seeds), EXPERIMENTS[experiment].tail))


def score(experiment: str, condition: str, seeds: int = 0) -> str:
    runs, baseline = load(experiment, condition, seeds), load(experiment, baseline_of(condition))
    return spread(scores(runs, baseline, EXPERIMENTS[experiment].tail), 2)


def detection(experiment: str, condition: str, seeds: int = 0) -> str:
    return f"{total(load(experiment, condition, seeds))['corrupted_cut']:.0%}"


def paper() -> str:
    experiments = {robot: f"paper-{robot.lower()}" for robot in ROBOTS}
    conditions = ["none_none", "flip-steps-64_none", "none_fpg", "flip-steps-64_fpg"]
    return markdown(
        ["", "TRPO", "TRPO, attacked", "FPG", "FPG, attacked", "detection"],
        [[name, *[final_return(experiment, condition) for condition in conditions],
          detection(experiment, conditions[-1])] for name, experiment in experiments.items()])


def deltas() -> str:
    seeds = {"paper-halfcheetah": 3, "paper-humanoid": 1}
    rows = []
    for delta in [0, *PAPER_DELTAS]:
        attack = f"flip-steps-{delta}" if delta else "none"
        row = [str(delta or "no attack")]
        for experiment, count in seeds.items():
            row += [final_return(experiment, f"{attack}_none", count),
                    final_return(experiment, f"{attack}_fpg", count),
                    detection(experiment, f"{attack}_fpg", count) if delta else ""]
        rows.append(row)
    return markdown(["δ", "HalfCheetah: TRPO", "FPG", "detection",
                     "Humanoid: TRPO", "FPG", "detection"], rows)


def tuned() -> str:
    def row(robot: str) -> list[str]:
        experiment = f"guard-{robot.lower()}"
        return [robot, *[final_return(experiment, condition)
                         for condition in ("none_none", "none_guard", "flip-64_guard")],
                *[f"{peak(load(experiment, name)):.0f}" for name in ("none_none", "none_guard")],
                *PUBLISHED[robot]]
    return markdown(["", "TRPO", "guard", "guard, attacked", "peak: TRPO", "guard", "Tianshou",
                     "sb3-contrib"], [row(robot) for robot in ROBOTS])


def attacks() -> str:
    names = [name.removesuffix("_fpg") for name in EXPERIMENTS["guard-hopper"].conditions
             if name.endswith("_fpg")]
    seeds = {"none": 3, "fpg": 3, "guard": 5}
    return markdown(
        ["attack-δ", "HalfCheetah: `none`", "`fpg`", "`guard`",
         "Hopper: `none`", "`fpg`", "`guard`"],
        [[f"`{name}`", *[score(experiment, f"{name}_{defence}", 5 if name == "none" else count)
                         for experiment in FULLY_ATTACKED for defence, count in seeds.items()]]
         for name in names])


def ppo() -> str:
    names = ["none", "flip-2", "flip-64", "state-8", "state-1e+06"]
    return markdown(["PPO with the guard", *[f"`{name}`" for name in names]],
                    [[robot, *[score(experiment, f"ppo_{name}_guard") for name in names]]
                     for experiment, robot in FULLY_ATTACKED.items()])


TABLES = {table.__name__: table for table in (paper, deltas, tuned, attacks, ppo)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    try:
        print(TABLES[parser.parse_args().table]())
    except FileNotFoundError as error:
        sys.exit(f"error: {error.filename} is missing; bench/sweep.py makes it")


if __name__ == "__main__":
    main()
