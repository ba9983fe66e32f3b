#!/usr/bin/env python3
"""Trains rpg's PPO and Stable-Baselines3's on Gymnasium's tasks, each with its default options.

It needs the Python package and stable-baselines3. Each finished run adds a row to
bench/results/python_peers.csv and is not run again. Both learners get one thread.
"""

import argparse
import itertools
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any

import store

sys.path.append(str(Path(__file__).resolve().parents[1] / "examples/python"))

FILE = store.RESULTS / "python_peers.csv"
COLUMNS = ["task", "sensors", "library", "seed", "clean_return", "seconds"]
STEPS = {"CartPole-v1": 100_000, "Pendulum-v1": 400_000, "Acrobot-v1": 100_000,
         "InvertedDoublePendulum-v5": 200_000, "Reacher-v5": 300_000}
CHECKS = 10  # The policy is scored this many times in the last fifth of the training,
EPISODES = 5  # and in this many episodes each time.

Act = Callable[[Any], Any]
TrainUntil = Callable[[int], Any]


def rpg_learner(env: Any, seed: int) -> tuple[TrainUntil, Act]:
    import rpg
    agent = rpg.Ppo(env, seed=seed, threads=1)
    return (lambda steps: steps > agent.steps
            and agent.learn(steps - agent.steps, progress_bar=False), agent.act)


def sb3_learner(env: Any, seed: int) -> tuple[TrainUntil, Act]:
    import stable_baselines3
    import torch
    torch.set_num_threads(1)
    agent = stable_baselines3.PPO("MlpPolicy", env, seed=seed, device="cpu")
    return (lambda steps: agent.learn(steps - agent.num_timesteps, reset_num_timesteps=False),
            lambda seen: agent.predict(seen, deterministic=True)[0])


def clean_return(env: Any, act: Act, seed: int) -> float:
    seen, _ = env.reset(seed=seed)
    total = 0.0
    while True:
        seen, reward, terminated, truncated, _ = env.step(act(seen))
        total += float(reward)
        if terminated or truncated:
            return total


def run(task: str, sensors: str, library: str, seed: str) -> list[str]:
    """The mean return with sound sensors over the last fifth, and the time that training took."""
    import gymnasium
    from faulty_sensors import FaultySensors
    env, sound = gymnasium.make(task), gymnasium.make(task)
    learner = rpg_learner if library == "rpg" else sb3_learner
    train_until, act = learner(FaultySensors(env) if sensors == "faulty" else env, int(seed))
    returns: list[float] = []
    seconds = 0.0
    for check in range(1, CHECKS + 1):
        start = time.perf_counter()
        try:
            train_until(round(STEPS[task] * (0.8 + 0.2 * check / CHECKS)))
        except ValueError as error:
            if library == "rpg" or "nan" not in str(error):
                raise
            return ["nan", "nan"]  # PyTorch refuses the distribution that a NaN reading leads to.
        seconds += time.perf_counter() - start
        returns += [clean_return(sound, act, 1_000_000 + check * EPISODES + episode)
                    for episode in range(EPISODES)]
    return [f"{mean(returns):.2f}", f"{seconds:.1f}"]


def job_of(row: store.Record) -> list[str]:
    return [row[name] for name in COLUMNS[:4]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="",
                        help="run what matches this in 'TASK clean|faulty rpg|sb3 SEED'")
    only = parser.parse_args().only
    for seed, task, sensors, library in itertools.product("123", STEPS, ["clean", "faulty"],
                                                          ["rpg", "sb3"]):
        job = [task, sensors, library, seed]
        if re.search(only, " ".join(job)) and job not in map(job_of, store.read(FILE)):
            row = job + run(*job)
            print(*row)
            store.add(FILE, [dict(zip(COLUMNS, row))], job_of)


if __name__ == "__main__":
    main()
