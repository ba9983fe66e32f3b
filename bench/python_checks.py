#!/usr/bin/env python3
"""Measures the Python package on what the manual says of exploration, mastery and speed.

It needs that package, and prints its figures. Run `speed` with nothing else running.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from statistics import mean, median
from typing import Any

SEEDS = range(1, 11)


def exploration() -> None:
    """Each seed's return on MountainCarContinuous after 50,000 steps. The summit gives over 90."""
    import rpg
    small: dict[str, Any] = {"hidden": [64, 64], "critic_hidden": [64, 64], "minibatch": 64}
    noise: dict[str, Any] = {"noise_correlation": 0.95}
    for kind, options in [(rpg.Ppo, {}), (rpg.Ppo, noise), (rpg.Sac, {**small, **noise}),
                          (rpg.Sac, {**small, **noise, "warmup_steps": 5000})]:
        agents = (kind("MountainCarContinuous-v0", seed=seed, threads=1, **options)
                  for seed in SEEDS)
        returns = [agent.learn(50_000, progress_bar=False).evaluate().mean() for agent in agents]
        print(kind.__name__, options, *[f"{x:.0f}" for x in returns], flush=True)


def mastery() -> None:
    """Each seed's mean return in the last fifth of 400,000 steps, over that of its best batch."""
    import rpg
    for options in {}, {"settled_rate": 1}:
        shares = []
        for seed in SEEDS:
            curve: list[Any] = []
            rpg.Ppo("InvertedDoublePendulum-v5", seed=seed, threads=1, **options).learn(
                400_000, curve.append, progress_bar=False)
            shares.append(mean(point.true_return for point in curve if point.steps > 320_000)
                          / max(point.true_return for point in curve))
        print(options, *[f"{share:.2f}" for share in shares], flush=True)


def costly_pendulum() -> Any:
    """Each step takes some milliseconds of work in the interpreter."""
    import gymnasium
    return gymnasium.wrappers.TransformReward(gymnasium.make("Pendulum-v1"),
                                              lambda reward: reward + 0 * sum(range(400_000)))


def seconds(agent: Any, steps: int) -> float:
    start = time.perf_counter()
    agent.learn(steps, progress_bar=False)
    return time.perf_counter() - start


def speed() -> None:
    """The median seconds of three rounds of each kind of work."""
    import gymnasium
    import rpg

    def in_subprocesses() -> Any:
        return gymnasium.vector.AsyncVectorEnv([costly_pendulum] * 2)

    work = {"PPO": (rpg.Ppo("HalfCheetah-v5", hidden=[256, 256], critic_hidden=[256, 256],
                            threads=1), 4000),
            "SAC": (rpg.Sac("HalfCheetah-v5", threads=1), 1000),
            "small PPO": (rpg.Ppo("Pendulum-v1", threads=1), 20_000),
            "one costly environment": (rpg.Ppo(costly_pendulum, batch_steps=800), 800),
            "two in subprocesses": (rpg.Ppo(in_subprocesses, batch_steps=800), 800)}
    for name, (agent, steps) in work.items():
        with agent:
            times = [seconds(agent, steps) for _ in range(3)]
        print(f"{rpg.instruction_set}, {name}: {median(times):.2f}", flush=True)


CHECKS: dict[str, Callable[[], None]] = {
    check.__name__: check for check in (exploration, mastery, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=CHECKS)
    check = CHECKS[parser.parse_args().check]
    warnings.simplefilter("ignore")
    check()


if __name__ == "__main__":
    main()
