#!/usr/bin/env python3
"""Prints a table of docs/results.md from the files in bench/results."""

import argparse
import sys
from statistics import mean, stdev

import faults
from experiments import EXPERIMENTS, PAPER_DELTAS, ROBOTS, baseline_of
from runs import RESULTS, Run, finals, markdown, peak, read, scores, total

FULLY_ATTACKED = {"guard-halfcheetah": "HalfCheetah", "guard-hopper": "Hopper"}

# TRPO on the v3 tasks after 1M steps, by Tianshou and by sb3-contrib.
PUBLISHED = {"Swimmer": ["41", "359"], "Hopper": ["2046", "3372"], "Walker2d": ["3827", "4502"],
             "HalfCheetah": ["4471", "1803"], "Ant": ["2867", "3554"], "Humanoid": ["810", ""]}
# PPO's peak there, by Tianshou.
PUBLISHED_PPO = {"Swimmer": "67", "Hopper": "2609", "Walker2d": "3589", "HalfCheetah": "5784",
                 "Ant": "3258", "Humanoid": "787"}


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


def ppo_returns(condition: str, steps: float) -> list[float]:
    """Each seed's mean return over the tenth of the steps before `steps`."""
    runs = [[row for row in run if row["steps"] <= 1.02 * steps] for run in load("ppo", condition)]
    return finals(runs, EXPERIMENTS["ppo"].tail)


def tuned_ppo() -> str:
    return markdown(["", "PPO with guard and repair", "TRPO, unfiltered", "Tianshou's PPO"],
                    [[robot, spread(ppo_returns(robot, 1e6)),
                      final_return(f"guard-{robot.lower()}", "none_none"), published]
                     for robot, published in PUBLISHED_PPO.items()])


def humanoid() -> str:
    returns = {"clean": ppo_returns("Humanoid", 1.5e6),
               "1% of the rewards flipped": ppo_returns("Humanoid-flip", 1.5e6)}
    return markdown(["Humanoid at 1.5M steps", "by seed", "mean", "share of clean"],
                    [[name, ", ".join(f"{x:.0f}" for x in values), f"{mean(values):.0f}",
                      f"{mean(values) / mean(returns['clean']):.2f}"]
                     for name, values in returns.items()])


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


def fault_score(env: str, condition: str) -> str:
    """The last policies' clean returns, over the mean of clean, unfiltered training's."""
    def clean_returns(name: str) -> list[float]:
        return [float(row["clean_return"]) for job, row in faults.finished().items()
                if job[:2] == (env, name)]
    baseline = mean(clean_returns("ppo baseline" if condition.startswith("ppo") else "baseline"))
    return spread([x / baseline for x in clean_returns(condition)], 2)


def fault_table(conditions: list[str], *columns: str) -> str:
    """Scores on both robots, each beside the means of some other columns of faults.csv."""
    def share(env: str, condition: str, column: str) -> str:
        rows = [row for job, row in faults.finished().items() if job[:2] == (env, condition)]
        return f"{mean(float(row[column]) for row in rows):.1%}"
    names = [column.replace("_", " steps ") for column in columns]
    return markdown(
        ["", *[name for env in faults.BOTH for name in [env.removesuffix("-v4"), *names]]],
        [[f"`{condition}`",
          *[cell for env in faults.BOTH for cell in
            [fault_score(env, condition), *[share(env, condition, c) for c in columns]]]]
         for condition in conditions])


def step_faults() -> str:
    return fault_table([*faults.FAULTS, *faults.UNMENDED], "corrupted_mended", "clean_mended")


def loud_attacks() -> str:
    return fault_table(list(faults.ATTACKS))


def other_tasks() -> str:
    cases = [*[(env, "none") for env in faults.OTHERS], ("Walker2d-v4", "state-30")]
    return markdown([f"{env.rsplit('-', 1)[0]}, `{condition}`" for env, condition in cases],
                    [[fault_score(*case) for case in cases]])


TABLES = {table.__name__: table for table in
          (paper, deltas, tuned, tuned_ppo, humanoid, attacks, ppo, step_faults, loud_attacks,
           other_tasks)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    try:
        print(TABLES[parser.parse_args().table]())
    except FileNotFoundError as error:
        sys.exit(f"error: {error.filename} is missing; bench/sweep.py makes it")


if __name__ == "__main__":
    main()
