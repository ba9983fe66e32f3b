"""A Gymnasium environment as binding/environment.hpp calls it."""

import copy
import weakref
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self

import gymnasium
import numpy as np
from gymnasium.wrappers import NormalizeObservation, TimeLimit
from numpy.typing import NDArray

from ._numbers import Vector, as_floats
from ._spaces import Spaces, action_layout, flatten, observation_layout

Env = gymnasium.Env[Any, Any]
EnvSource = Env | str | Callable[[], Env]

LONGEST_AWAITED = 100_000  # The steps for which rpg waits for an episode to end by itself.


def layers_of(env: Env) -> Iterator[Env]:
    """The wrappers from the outside in, and then the environment itself."""
    yield env
    if isinstance(env, gymnasium.Wrapper):
        yield from layers_of(env.env)


def made_from(source: EnvSource) -> Env:
    env: object = source
    if isinstance(source, str):
        env = gymnasium.make(source)
    elif not isinstance(source, gymnasium.Env) and callable(source):
        env = source()
    if not isinstance(env, gymnasium.Env):
        raise TypeError("rpg: env must be one gymnasium.Env, its id, or a function that makes "
                        f"one, but it is a {type(env).__name__}")
    return env


class Adapter:
    """It closes an environment that it has made, at the latest when it is freed."""

    # The adapter that last reset each environment, by the id of that.
    _players: ClassVar[weakref.WeakValueDictionary[int, "Adapter"]] = weakref.WeakValueDictionary()

    def __init__(self, source: EnvSource) -> None:
        self.source = source
        self.env = made_from(source)
        self.closer: Any = weakref.finalize(self, bool if self.env is source else self.env.close)
        self.spaces = Spaces(observation_layout(self.env.observation_space),
                             action_layout(self.env.action_space))
        self.has_masks = self.spaces.is_discrete and any(
            callable(getattr(layer, "action_masks", None)) for layer in layers_of(self.env))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.closer()

    @property
    def time_limit(self) -> int | None:
        """The environment's own, if it has one that is worth waiting for."""
        limits = [layer._max_episode_steps for layer in layers_of(self.env)
                  if isinstance(layer, TimeLimit)]
        limit = min(limits, default=self.env.spec and self.env.spec.max_episode_steps)
        return limit if limit and limit <= LONGEST_AWAITED else None

    @property
    def normalisers(self) -> list[Any]:
        return [layer for layer in layers_of(self.env) if isinstance(layer, NormalizeObservation)]

    @property
    def is_undisturbed(self) -> bool:
        """Whether nothing else in rpg has reset the environment since this did."""
        return self._players.get(id(self.env.unwrapped)) is self

    def twin(self) -> "Adapter":
        """Another environment if one can be made, and otherwise this one in copied wrappers."""
        base = self.env.unwrapped
        if self.env is not self.source:
            other = Adapter(self.source)
            if other.env.unwrapped is not base:
                for own, theirs in zip(self.normalisers, other.normalisers):
                    theirs.obs_rms = copy.deepcopy(own.obs_rms)
                return other
            other.closer.detach()
        try:
            return Adapter(copy.deepcopy(self.env, {id(base): base}))
        except TypeError:  # A wrapper holds something like an open file.
            return Adapter(self.env)

    def reset(self, seed: int) -> Vector:
        self._players[id(self.env.unwrapped)] = self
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
                float(reward if isinstance(reward, float) else as_floats(reward).item()),
                bool(terminated), bool(truncated))

    def mask(self) -> NDArray[np.bool_]:
        return self.spaces.to_mask(self.env.get_wrapper_attr("action_masks")())
