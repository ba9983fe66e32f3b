"""The experiments of sweep.py.

A condition is named ATTACK_FILTER, with ppo_ in front for PPO. In "ppo" and "sac-long" it is
named by its robot.
"""

from typing import NamedTuple


class Experiment(NamedTuple):
    conditions: dict[str, str]  # the flags of `rpg train`, by name
    seeds: int = 5
    tail: float = 0.1  # the final return is the mean over this last share of the steps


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


def paper_conditions(robot: str) -> dict[str, str]:
    attacks = {"none": "", **{f"flip-steps-{delta}": f"--attack flip-steps --delta {delta}"
                              for delta in PAPER_DELTAS}, "flip-64": "--attack flip --delta 64"}
    common = f"--env {robot}-v4 --preset paper --steps 1500000 --eps 0.01"
    return {f"{name}_{defence}": f"{common} {flags} --filter {defence}"
            for name, flags in attacks.items() for defence in ("none", "fpg")}


def ppo_conditions() -> dict[str, str]:
    conditions = {robot: f"--env {robot}-v4 --algo ppo" for robot in ROBOTS}
    conditions["Humanoid"] += " --steps 1500000"
    return {**conditions, "Humanoid-flip": conditions["Humanoid"] + " --faults flip:0.01"}


SAC_ATTACKS = {"none": "", "flip": "--attack flip --eps 0.05 --delta 64",
               "uniform": "--faults uniform:0.3", "sensors": "--faults dropout:0.01,sentinel:0.01"}


def sac_conditions(robot: str) -> dict[str, str]:
    common = f"--env {robot}-v4 --steps 100000"
    return {**{f"{name}_{defence}": f"{common} --algo sac {flags} --filter {defence}"
               for name, flags in SAC_ATTACKS.items() for defence in ("guard", "none")},
            "trpo": f"{common} --filter none"}


EXPERIMENTS = {
    **{f"paper-{robot.lower()}": Experiment(paper_conditions(robot), seeds=3, tail=0)
       for robot in ROBOTS},
    **{f"guard-{robot.lower()}": Experiment(guard_conditions(f"{robot}-v4")) for robot in ROBOTS},
    "ppo": Experiment(ppo_conditions(), seeds=3),
    **{f"sac-{robot.lower()}": Experiment(sac_conditions(robot), seeds=3)
       for robot in ("HalfCheetah", "Hopper")},
    "sac-long": Experiment({"HalfCheetah": "--env HalfCheetah-v4 --algo sac"}, seeds=1, tail=0.02),
    "guard-cartpole": Experiment(guard_conditions("CartPole-v1")),
    "guard-beacon": Experiment(guard_conditions("Beacon-v0"), seeds=20),
}
