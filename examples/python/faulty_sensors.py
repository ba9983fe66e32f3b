"""Learns a Gymnasium task through faulty sensors, says which they were, and scores the policy."""

import sys
from typing import Any, SupportsFloat

import gymnasium
import numpy as np
import rpg


class FaultySensors(gymnasium.Wrapper[Any, Any, Any, Any]):
    """In 1% of the steps one reading is NaN, and in 1% the reward is multiplied by −64."""

    def reset(self, *, seed: int | None = None,
              options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        if seed is not None or not hasattr(self, "chance"):
            self.chance = np.random.default_rng(None if seed is None else [seed, 1])
        return super().reset(seed=seed, options=options)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = super().step(action)
        if self.chance.random() < 0.01:
            observation = observation.copy()
            observation[self.chance.integers(len(observation))] = np.nan
        if self.chance.random() < 0.01:
            reward = -64 * float(reward)
        return observation, reward, terminated, truncated, info


if __name__ == "__main__":
    task = sys.argv[1] if len(sys.argv) > 1 else "InvertedDoublePendulum-v5"
    agent = rpg.Ppo(FaultySensors(gymnasium.make(task)), seed=1).learn(200_000)
    print(agent.report())
    print(f"The mean return with sound sensors is {agent.policy.evaluate(task).mean():.1f}.")
