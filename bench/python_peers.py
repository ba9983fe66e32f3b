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
EPISODES = 20

Act = Callable[[Any], Any]


def train_rpg(env: Any, steps: int, seed: int) -> tuple[Act, float]:
    import rpg
    agent = rpg.Ppo(env, seed=seed, threads=1)
    start = time.perf_counter()
    agent.learn(steps, progress_bar=False)
    return agent.act, time.perf_counter() - start


def train_sb3(env: Any, steps: int, seed: int) -> tuple[Act, float]:
    import stable_baselines3
    import torch
    torch.set_num_threads(1)
    agent = stable_baselines3.PPO("MlpPolicy", env, seed=seed, device="cpu")
    start = time.perf_counter()
    agent.learn(steps)
    return lambda seen: agent.predict(seen, deterministic=True)[0], time.perf_counter() - start


def clean_return(env: Any, act: Act, seed: int) -> float:
    seen, _ = env.reset(seed=seed)
    total = 0.0
    while True:
        seen, reward, terminated, truncated, _ = env.step(act(seen))
        total += float(reward)
        if terminated or truncated:
            return total


def run(task: str, sensors: str, library: str, seed: str) -> list[str]:
    """The last policy's mean return with sound sensors, and the time that training took."""
    import gymnasium
    from faulty_sensors import FaultySensors
    env = gymnasium.make(task)
    train = train_rpg if library == "rpg" else train_sb3
    try:
        act, seconds = train(FaultySensors(env) if sensors == "faulty" else env, STEPS[task],
                             int(seed))
    except ValueError as error:
        if library == "rpg" or "nan" not in str(error):
            raise
        return ["nan", "nan"]  # PyTorch refuses the distribution that a NaN reading leads to.
    returns = [clean_return(env, act, 1_000_000 + episode) for episode in range(EPISODES)]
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
