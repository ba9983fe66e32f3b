"""A Gymnasium vector environment as binding/vector_environment.hpp calls it."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AsyncVectorEnv, SyncVectorEnv, VectorEnv
from numpy.typing import NDArray

from ._adapter import Adapter, Env, EnvSource, layers_of, made_from
from ._numbers import Vector, as_floats
from ._spaces import flatten


def autoreset_mode(env: Any) -> str:
    """The name of its AutoresetMode. Gymnasium 1.0 has only the default one.

    The attribute comes first, since all vector environments of one task share their metadata.
    """
    mode = (getattr(env.unwrapped, "autoreset_mode", None)
            or env.metadata.get("autoreset_mode", "NextStep"))
    name = str(getattr(mode, "value", mode))
    if name not in ("NextStep", "SameStep", "Disabled"):
        raise ValueError(f"rpg: the environment's autoreset_mode is {mode!r}, which is unknown")
    return name


class VectorAdapter(Adapter):
    """Its arrays have a column for each copy."""

    def __init__(self, source: EnvSource, env: Env) -> None:
        super().__init__(source, env)
        self.copies = int(self.env.num_envs)
        self._mode = autoreset_mode(env)
        self._first = np.empty((self.copies, 0))  # The rows that begin the next episodes.

    @property
    def is_normalised(self) -> bool:
        return bool(self.normalisers) or self._copies_have("obs_rms")

    def reset(self, seed: int) -> Vector:
        return self._rows(self._reset(seed=seed)).T

    def step(self, action: Any) -> tuple[Vector, Any, Any, Any]:
        """An episode that has ended gives its last observation, whatever the autoreset mode."""
        observations, rewards, terminated, truncated, info = self._step(action.T)
        rows = self._rows(observations)
        rewards = as_floats(rewards).ravel()
        terminated, truncated = [np.array(flags, dtype=bool).ravel()
                                 for flags in (terminated, truncated)]
        ended = terminated | truncated
        if self._mode == "Disabled" and ended.any():
            self._first = self._rows(self._reset(options={"reset_mask": ended}))
        elif self._mode == "SameStep" and ended.any():
            self._first = rows.copy()
            for copy in np.flatnonzero(ended):
                rows[copy] = flatten(self.spaces.observation, last_observation(info, int(copy)))
        return rows.T, rewards, terminated, truncated

    def first_observation(self, copy: int) -> Vector:
        """That of the episode after the one that has just ended, unless the next step gives it."""
        return np.array(self._first[copy])

    def mask(self) -> NDArray[np.bool_]:
        own = [layer.action_masks for layer in layers_of(self.env)
               if hasattr(layer, "action_masks")]
        masks = own[0]() if own else self.env.unwrapped.call("action_masks")
        return np.array([self.spaces.to_mask(mask) for mask in masks]).T

    def _rows(self, observations: Any) -> Vector:
        return flatten(self.spaces.observation, observations, (self.copies,))

    def _spaces_of_one(self) -> tuple[gymnasium.Space[Any], gymnasium.Space[Any]]:
        return self.env.single_observation_space, self.env.single_action_space

    def _gives_masks(self) -> bool:
        return super()._gives_masks() or self._copies_have("action_masks")

    def _time_limits(self) -> list[int]:
        base = self.env.unwrapped
        if self._copies_have("_max_episode_steps"):
            return [max(base.get_attr("_max_episode_steps"))]
        return [base.max_episode_steps] if getattr(base, "max_episode_steps", None) else []

    def _copies_have(self, name: str) -> bool:
        """To ask a subprocess for an attribute that it lacks would end it."""
        base = self.env.unwrapped
        return (isinstance(base, (SyncVectorEnv, AsyncVectorEnv))
                and all(base.call("has_wrapper_attr", name)))


def last_observation(info: Any, copy: int) -> Any:
    try:
        return info[copy]["final_obs"] if isinstance(info, list) else info["final_obs"][copy]
    except KeyError:
        raise ValueError("rpg: the environment's autoreset_mode is SAME_STEP, but an episode has "
                         'ended with no "final_obs" in its info') from None


def adapt(source: EnvSource) -> Adapter:
    """The adapter for an environment of either kind."""
    env = made_from(source)
    return (VectorAdapter if isinstance(env, VectorEnv) else Adapter)(source, env)
