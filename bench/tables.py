#!/usr/bin/env python3
"""Prints a table of the manual from the files in bench/results."""

import argparse
import functools
import math
import sys
from statistics import mean

import no_harm
import python_peers
import runs
import store
from experiments import EXPERIMENTS, PAPER_DELTAS, ROBOTS, SAC_ROBOTS, baseline_of
from log_tables import log_faults, public_logs
from offline_tables import offline_honest, offline_robots, offline_tank
from runs import Run, finals, markdown, peak, ratio_interval, scores, spread, total
from sensor_tables import failing_sensors, more_sensors, named_sensors

FULLY_ATTACKED = {"guard-halfcheetah": "HalfCheetah", "guard-hopper": "Hopper"}

# The rows of the headline table: each corruption's name in its experiment, and what it does.
CORRUPTIONS = {
    "**Attacks on episodes**": {
        "flip-2": "rewards × −2",
        "flip-64": "rewards × −64",
        "fifth-flip-64": "the same in 20% of the episodes",
        "burst-64": "rewards × −64, in bursts",
        "noise-64": "rewards replaced by noise",
        "spike-64": "one reward of 64,000",
        "bait-1": "a reward of 1,000 for an unusual action",
        "oppose-1": "rewards aimed against the update",
        "lurk-64": "the same, in under half of the steps",
        "nan-1": "NaN and ±∞",
        "state-1e+06": "observations × 10⁶",
        "stall-64": "frozen observations and false rewards",
        "outage": "observations × 100 for 70,000 steps"},
    "**Faults of steps**": {
        "dropout:0.05": "a reading is NaN",
        "sentinel:0.05": "a reading is 65535",
        "stuck:0.01": "a sensor sticks for 20 steps",
        "jitter:0.3": "noise on all readings",
        "false-end:0.002": "a false termination",
        "flip:0.1": "reward × −64",
        "negate:0.3": "reward × −1",
        "uniform:0.3": "a random reward from −30 to 30",
        "in-range:0.7": "a random reward of honest size",
        "noise:1": "noise on the reward",
        "targeted:0.05": "a penalty on certain actions",
        "targeted:0.05-stated": "the same, with `--deterministic-reward true`"},
}

# TRPO on the v3 tasks after 1M steps, by Tianshou and by sb3-contrib.
PUBLISHED = {"Swimmer": ["41", "359"], "Hopper": ["2046", "3372"], "Walker2d": ["3827", "4502"],
             "HalfCheetah": ["4471", "1803"], "Ant": ["2867", "3554"], "Humanoid": ["810", ""]}
# PPO's peak there, by Tianshou.
PUBLISHED_PPO = {"Swimmer": "67", "Hopper": "2609", "Walker2d": "3589", "HalfCheetah": "5784",
                 "Ant": "3258", "Humanoid": "787"}


@functools.cache
def recorded(experiment: str) -> dict[tuple[str, int], Run]:
    return runs.load(store.RESULTS / f"{experiment}.csv")


def load(experiment: str, condition: str, seeds: int = 0) -> list[Run]:
    """The first `seeds` runs; by default, all that the experiment has."""
    chosen = range(1, seeds + 1) if seeds else EXPERIMENTS[experiment].seeds_of(condition)
    keys = [(condition, seed) for seed in chosen]
    for key in keys:
        if key not in recorded(experiment):
            sys.exit(f"error: {experiment} lacks seed {key[1]} of {condition}; run bench/sweep.py")
    return [recorded(experiment)[key] for key in keys]


def ratio(values: list[float], baseline: list[float]) -> str:
    """The ratio of two means, with its bootstrap interval."""
    share, low, high = [spread([x], 2) for x in
                        (mean(values) / mean(baseline), *ratio_interval(values, baseline))]
    return f"{share} ({low} to {high})"


def final_return(experiment: str, condition: str, seeds: int = 0) -> str:
    return spread(finals(load(experiment, condition, seeds), EXPERIMENTS[experiment].tail))


def score(experiment: str, condition: str, seeds: int = 0) -> str:
    own, baseline = load(experiment, condition, seeds), load(experiment, baseline_of(condition))
    return spread(scores(own, baseline, EXPERIMENTS[experiment].tail), 2)


def detection(experiment: str, condition: str, seeds: int = 0) -> str:
    return f"{total(load(experiment, condition, seeds))['corrupted_cut']:.0%}"


def headline() -> str:
    """The last policies' returns on clean episodes, over those of clean training with no filter."""
    def clean_returns(experiment: str, condition: str) -> list[float]:
        return [run[-1]["clean_return"] for run in load(experiment, condition)]

    def cell(experiment: str, condition: str) -> str:
        if condition not in EXPERIMENTS[experiment].conditions:
            return ""
        baseline = clean_returns(experiment, "none_none")
        if condition == "none_none":
            return f"1 (return {spread(baseline)})"
        return ratio(clean_returns(experiment, condition), baseline)

    def row(label: str, name: str) -> list[str]:
        return [label, *[cell(experiment, f"{name}_{defence}")
                         for experiment in ("headline-halfcheetah", "headline-hopper")
                         for defence in ("none", "fpg", "guard")]]

    rows = [row("**Clean data**", "none")]
    for heading, corruptions in CORRUPTIONS.items():
        rows.append([heading, *[""] * 6])
        rows += [row(f"`{name.removesuffix('-stated')}`: {words}", name)
                 for name, words in corruptions.items()]
    return markdown(["", "HalfCheetah: no filter", "the paper's filter", "**default**",
                     "Hopper: no filter", "the paper's filter", "**default**"], rows)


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


def default_learner() -> str:
    """The default learner's final returns, over those of clean training with no filter."""
    def row(robot: str) -> list[str]:
        experiment = f"default-{robot.lower()}"
        baseline, *defended = [
            finals(load(experiment, condition), EXPERIMENTS[experiment].tail)
            for condition in ("none_none", "none_guard", "flip-64_guard", "faults_guard")]
        return [robot, spread(baseline), *[ratio(returns, baseline) for returns in defended],
                f"{peak(load(experiment, 'none_guard')):.0f}", *PUBLISHED[robot]]
    return markdown(["", "baseline's return", "score, clean", "score, attacked",
                     "score, with faults", "peak, clean", "Tianshou", "sb3-contrib"],
                    [row(robot) for robot in ("Swimmer", "Walker2d", "Ant", "Humanoid")])


def ppo_returns(condition: str, steps: float) -> list[float]:
    """Each seed's mean return over the tenth of the steps before `steps`."""
    early = [[row for row in run if row["steps"] <= 1.02 * steps] for run in load("ppo", condition)]
    return finals(early, EXPERIMENTS["ppo"].tail)


def tuned_ppo() -> str:
    return markdown(["", "PPO with guard and repair", "Tianshou's PPO"],
                    [[robot, spread(ppo_returns(robot, 1e6)), published]
                     for robot, published in PUBLISHED_PPO.items()])


def ppo_defences() -> str:
    """What the guard and repair do to PPO's return on clean data."""
    defended, plain = [ppo_returns(name, 1e6) for name in ("HalfCheetah", "HalfCheetah-undefended")]
    return markdown(["clean HalfCheetah", "defences on", "defences off", "ratio"],
                    [["final return", spread(defended), spread(plain), ratio(defended, plain)]])


def humanoid() -> str:
    returns = {"clean": ppo_returns("Humanoid", 1.5e6),
               "1% of the rewards flipped": ppo_returns("Humanoid-flip", 1.5e6)}
    return markdown(["Humanoid at 1.5M steps", "by seed", "mean", "share of clean"],
                    [[name, ", ".join(f"{x:.0f}" for x in values), f"{mean(values):.0f}",
                      "" if name == "clean" else ratio(values, returns["clean"])]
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


def sac() -> str:
    """Each row's returns by seed, and their mean over that of the row that it is compared with."""
    rows = [("clean, defences off", "none_none", ""), ("clean", "none_guard", "none_none"),
            *[(f"`{name}`", f"{name}_guard", "none_guard")
              for name in ("flip", "uniform", "sensors")],
            ("clean, by tuned TRPO", "trpo", "none_guard")]

    def cell(robot: str, condition: str, against: str) -> str:
        experiment = f"sac-{robot.lower()}"
        tail = EXPERIMENTS[experiment].tail
        returns = finals(load(experiment, condition), tail)
        share = f": {ratio(returns, finals(load(experiment, against), tail))}" if against else ""
        return ", ".join(spread([x]) for x in returns) + share

    return markdown(["by seed: ratio", *SAC_ROBOTS],
                    [[name, *[cell(robot, *row) for robot in SAC_ROBOTS]] for name, *row in rows])


def sac_policies() -> str:
    """The mean return of the last policy with no exploration noise, as papers report it."""
    def returns(robot: str, condition: str) -> list[float]:
        return [run[-1]["clean_return"] for run in load(f"sac-{robot.lower()}", condition)]

    names = {"clean, defences off": "none_none", "clean": "none_guard",
             **{f"`{name}`": f"{name}_guard" for name in ("flip", "uniform", "sensors")}}
    return markdown(["last policy", *SAC_ROBOTS],
                    [[name, *[spread(returns(robot, condition)) for robot in SAC_ROBOTS]]
                     for name, condition in names.items()])


def gymnasium() -> str:
    """Each seed's return, and the time that seed 1 took with sound sensors."""
    def column(name: str, *job: str) -> list[float]:
        return [float(row[name]) for row in store.read(python_peers.FILE)
                if python_peers.job_of(row)[:3] == list(job)]

    def returns(*job: str) -> str:
        cells = ["fails" if math.isnan(x) else spread([x], 1 if abs(x) < 20 else 0)
                 for x in column("clean_return", *job)]
        return "all fail" if set(cells) == {"fails"} else ", ".join(cells)

    def row(task: str, steps: int) -> list[str]:
        ours, theirs = [column("seconds", task, "clean", name)[0] for name in ("rpg", "sb3")]
        return [task, f"{steps:,}",
                *[returns(task, sensors, library)
                  for library in ("rpg", "sb3") for sensors in ("clean", "faulty")],
                f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.1f}"]

    return markdown(["", "steps", "rpg", "rpg, faulty", "SB3", "SB3, faulty", "seconds: rpg", "SB3",
                     "times as fast"], [row(*item) for item in python_peers.STEPS.items()])


def named_tasks() -> str:
    """The share of the undefended learner's gain that each learner keeps."""
    rows: dict[str, list[str]] = {}
    for own in no_harm.outcomes(no_harm.named_jobs([1, 2, 3, 4, 5]),
                                store.RESULTS / "honest-named.csv"):
        label = f"`{own.name}`" + (", trusted" if own.job.defence == "trust" else "")
        rows.setdefault(label, [""] * 3)[no_harm.ALGORITHMS.index(own.job.algo)] = (
            spread([own.share], 2) + (f" ({own.warned} warn)" if own.warned else ""))
    return markdown(["", "TRPO", "PPO", "SAC"], [[label, *row] for label, row in rows.items()])


def generated_tasks() -> str:
    results = no_harm.outcomes(no_harm.generated_jobs([*range(1, 201)]),
                               store.RESULTS / "honest-generated.csv")

    def row(algo: str) -> list[str]:
        defended, plain = [[own for own in results if own.job[1:3] == (algo, defence)]
                           for defence in ("guard", "none")]
        losses = [own for own in defended if own.share < 0.9]
        return [algo.upper(), *map(str, [len(defended), len(losses),
                                         sum(not own.warned for own in losses),
                                         sum(own.share < 0.9 for own in plain)])]

    return markdown(["", "tasks", "keep under 0.9", "of those, with no warning",
                     "under 0.9 by another seed alone"], [row(algo) for algo in no_harm.ALGORITHMS])


TABLES = {table.__name__: table for table in
          (headline, default_learner, tuned_ppo, ppo_defences, humanoid, sac, sac_policies,
           gymnasium, paper, deltas, tuned, attacks, ppo, named_tasks, generated_tasks,
           failing_sensors, more_sensors, named_sensors, public_logs, log_faults, offline_tank,
           offline_robots, offline_honest)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    print(TABLES[parser.parse_args().table]())


if __name__ == "__main__":
    main()
