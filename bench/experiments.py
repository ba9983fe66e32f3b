"""The experiments of sweep.py.

A condition is named ATTACK_FILTER, with ppo_ in front for PPO. In "ppo" and "sac-long" it is
named by its robot.
"""

import re
from typing import NamedTuple


class Experiment(NamedTuple):
    conditions: dict[str, str]  # the flags of `rpg train`, by name
    seeds: int = 5
    tail: float = 0.1  # the final return is the mean over this last share of the steps
    other_seeds: dict[str, int] = {}  # the count for the conditions that match a pattern

    def seeds_of(self, condition: str) -> range:
        counts = [n for pattern, n in self.other_seeds.items() if re.search(pattern, condition)]
        return range(1, 1 + (counts[0] if counts else self.seeds))


ROBOTS = ["Swimmer", "Hopper", "Walker2d", "HalfCheetah", "Ant", "Humanoid"]
PAPER_DELTAS = [1, 2, 4, 8, 16, 32, 64]

# A quiet and a loud δ, since a filter may stop either and miss the other.
DELTAS: dict[str, list[float]] = {
    "flip": [2, 64], "noise": [2, 64], "spike": [64], "nan": [1], "state": [8, 1e6],
    "burst": [1, 64], "stall": [1, 64], "oppose": [0.3, 1], "lurk": [64],
}


def baseline_of(condition: str) -> str:
    """Clean, unfiltered training by the same algorithm."""
    return "ppo_none_none" if condition.startswith("ppo") else "none_none"


def guard_conditions(env: str) -> dict[str, str]:
    attacks = {"none": ""}
    for attack, deltas in DELTAS.items():
        for delta in deltas:
            attacks[f"{attack}-{delta:g}"] = f"--attack {attack} --eps 0.05 --delta {delta:g}"
    for delta in DELTAS["flip"]:
        attacks[f"fifth-flip-{delta:g}"] = f"--attack flip --eps 0.2 --delta {delta:g}"

    conditions = {}
    for name, flags in attacks.items():
        for defence in ("none", "fpg", "guard"):
            trpo = conditions[f"{name}_{defence}"] = f"--env {env} {flags} --filter {defence}"
            if defence != "fpg" and name.startswith(("none", "flip", "state")):
                conditions[f"ppo_{name}_{defence}"] = f"{trpo} --algo ppo"
    return conditions


# The corruptions of the headline table, with their flags. The paper's filter is told the share of
# the steps that are corrupt, up to 0.2, at which it already cuts two steps in five.
EPISODE_ATTACKS = {
    **{f"{attack}-{delta:g}": f"--attack {attack} --eps 0.05 --delta {delta:g}"
       for attack, delta in [("flip", 2), ("flip", 64), ("noise", 64), ("spike", 64), ("nan", 1),
                             ("state", 1e6), ("burst", 64), ("stall", 64), ("oppose", 1),
                             ("lurk", 64), ("bait", 1)]},
    "fifth-flip-64": "--attack flip --eps 0.2 --delta 64",
    "outage": "--attack outage --eps 0.05 --delta 100 --outage 300000,70000",
}
FAULT_RATES = {"dropout": 0.05, "sentinel": 0.05, "stuck": 0.01, "flip": 0.1, "uniform": 0.3,
               "negate": 0.3, "in-range": 0.7, "targeted": 0.05, "false-end": 0.002}
STEP_FAULTS = {
    **{f"{fault}:{rate:g}": f"--faults {fault}:{rate:g}" for fault, rate in FAULT_RATES.items()},
    "in-range:0.7": "--faults in-range:0.7:{honest_rewards}",
    "noise:1": "--faults noise:1",  # These two disturb every step a little.
    "jitter:0.3": "--faults jitter:0.3",
}
HONEST_REWARDS = {"HalfCheetah": "-5:7", "Hopper": "0.5:6.5"}


def headline_conditions(robot: str) -> dict[str, str]:
    conditions = {
        f"{name}_{defence}": f"--env {robot}-v4 --steps 400000 --filter {defence} "
                             + flags.format(honest_rewards=HONEST_REWARDS[robot])
        for name, flags in {"none": "", **EPISODE_ATTACKS, **STEP_FAULTS}.items()
        for defence in ("guard", "fpg", "none")}
    for name in conditions:
        conditions[name] += " --preset fpg" if name.endswith("_fpg") else ""
    for fault, rate in FAULT_RATES.items():
        conditions[f"{fault}:{rate:g}_fpg"] += f" --filter-eps {min(rate, 0.2):g}"
    stated = conditions["targeted:0.05_guard"] + " --deterministic-reward true"
    return {**conditions, "targeted:0.05-stated_guard": stated}


def default_conditions(robot: str) -> dict[str, str]:
    """The default learner for 1M steps: clean, and under one corruption of each kind."""
    env = f"--env {robot}-v4"
    return {"none_none": f"{env} --filter none", "none_guard": env,
            "flip-64_guard": f"{env} {EPISODE_ATTACKS['flip-64']}",
            "faults_guard": f"{env} --faults dropout:0.01,flip:0.01"}


def paper_conditions(robot: str) -> dict[str, str]:
    attacks = {"none": "", **{f"flip-steps-{delta}": f"--attack flip-steps --delta {delta}"
                              for delta in PAPER_DELTAS}, "flip-64": "--attack flip --delta 64"}
    common = f"--env {robot}-v4 --preset paper --steps 1500000 --eps 0.01"
    return {f"{name}_{defence}": f"{common} {flags} --filter {defence}"
            for name, flags in attacks.items() for defence in ("none", "fpg")}


def ppo_conditions() -> dict[str, str]:
    conditions = {robot: f"--env {robot}-v4 --algo ppo" for robot in ROBOTS}
    conditions["Humanoid"] += " --steps 1500000"
    return {**conditions, "Humanoid-flip": conditions["Humanoid"] + " --faults flip:0.01",
            "HalfCheetah-undefended": conditions["HalfCheetah"] + " --filter none"}


SAC_ROBOTS = ["HalfCheetah", "Hopper", "Walker2d"]
SAC_ATTACKS = {"none": "", "flip": "--attack flip --eps 0.05 --delta 64",
               "uniform": "--faults uniform:0.3", "sensors": "--faults dropout:0.01,sentinel:0.01"}


def sac_conditions(robot: str) -> dict[str, str]:
    common = f"--env {robot}-v4 --steps 100000"
    return {**{f"{name}_{defence}": f"{common} --algo sac {flags} --filter {defence}"
               for name, flags in SAC_ATTACKS.items() for defence in ("guard", "none")},
            "trpo": f"{common} --filter none"}


EXPERIMENTS = {
    **{f"headline-{robot.lower()}": Experiment(headline_conditions(robot), seeds=3,
                                               other_seeds={"^none_none": 10})
       for robot in HONEST_REWARDS},
    **{f"default-{robot.lower()}": Experiment(
        default_conditions(robot), seeds=3,
        other_seeds={"^none": 10} if robot in ("Ant", "Humanoid") else {}) for robot in ROBOTS},
    **{f"paper-{robot.lower()}": Experiment(paper_conditions(robot), seeds=3, tail=0)
       for robot in ROBOTS},
    **{f"guard-{robot.lower()}": Experiment(guard_conditions(f"{robot}-v4")) for robot in ROBOTS},
    "ppo": Experiment(ppo_conditions(), seeds=3, other_seeds={"^HalfCheetah": 10}),
    **{f"sac-{robot.lower()}": Experiment(
        sac_conditions(robot), seeds=3,
        other_seeds={"^none": 10} if robot == "HalfCheetah" else {}) for robot in SAC_ROBOTS},
    "sac-long": Experiment({"HalfCheetah": "--env HalfCheetah-v4 --algo sac"}, seeds=1, tail=0.02),
    "guard-cartpole": Experiment(guard_conditions("CartPole-v1")),
    "guard-beacon": Experiment(guard_conditions("Beacon-v0"), seeds=20),
}
