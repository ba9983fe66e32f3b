"""A Gymnasium environment as binding/environment.hpp calls it."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np

from ._spaces import Spaces, Vector, action_layout, flatten, observation_layout

EnvSource = gymnasium.Env[Any, Any] | str | Callable[[], gymnasium.Env[Any, Any]]


class Adapter:
    def __init__(self, source: EnvSource) -> None:
        env: object = source
        if isinstance(source, str):
            env = gymnasium.make(source)
        elif not isinstance(source, gymnasium.Env) and callable(source):
            env = source()
        if not isinstance(env, gymnasium.Env):
            raise TypeError("rpg: env must be one gymnasium.Env, its id, or a function that makes "
                            f"one, but it is a {type(env).__name__}")
        self.env: gymnasium.Env[Any, Any] = env
        self.spaces = Spaces(observation_layout(env.observation_space),
                             action_layout(env.action_space))

    @property
    def max_episode_steps(self) -> int:
        """The library's default, or the environment's own time limit if that is longer."""
        own = self.env.spec.max_episode_steps if self.env.spec else None
        return max(10_000, own or 0)

    def reset(self, seed: int) -> Vector:
        answer = self.env.reset(seed=seed)
        if not (isinstance(answer, tuple) and len(answer) == 2):
            raise TypeError("rpg: the environment's reset() must return (observation, info)")
        return flatten(self.spaces.observation, answer[0])

    def step(self, action: Any) -> tuple[Vector, float, bool, bool]:
        answer = self.env.step(self.spaces.to_action(action))
        if len(answer) != 5:
            raise TypeError("rpg: the environment's step() must return "
                            "(observation, reward, terminated, truncated, info)")
        observation, reward, terminated, truncated, _ = answer
        return (flatten(self.spaces.observation, observation),
                float(reward.item() if isinstance(reward, np.ndarray) else reward),
                bool(terminated), bool(truncated))
