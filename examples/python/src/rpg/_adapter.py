"""A Gymnasium environment as binding/environment.hpp calls it."""

import copy
import weakref
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self, Union

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv, VectorWrapper
from gymnasium.wrappers import NormalizeObservation, TimeLimit, vector
from numpy.typing import NDArray

from ._numbers import Vector, as_floats
from ._spaces import Spaces, action_layout, flatten, observation_layout

Env = Union[gymnasium.Env[Any, Any], "VectorEnv[Any, Any, Any]"]
EnvSource = Union[Env, str, Callable[[], Env]]

LONGEST_AWAITED = 100_000  # The steps for which rpg waits for an episode to end by itself.


def layers_of(env: Any) -> Iterator[Any]:
    """The wrappers from the outside in, and then the environment itself."""
    yield env
    if isinstance(env, (gymnasium.Wrapper, VectorWrapper)):
        yield from layers_of(env.env)


def made_from(source: EnvSource) -> Env:
    env: object = source
    if isinstance(source, str):
        env = gymnasium.make(source)
    elif not isinstance(source, (gymnasium.Env, VectorEnv)) and callable(source):
        env = source()
    if not isinstance(env, (gymnasium.Env, VectorEnv)):
        raise TypeError("rpg: env must be a gymnasium.Env, its id, a gymnasium.vector.VectorEnv, "
                        f"or a function that makes either, but it is a {type(env).__name__}")
    return env


class Adapter:
    """It closes an environment that it has made, at the latest when it is freed."""

    # The adapter that last reset each environment, by the id of that.
    _players: ClassVar[weakref.WeakValueDictionary[int, "Adapter"]] = weakref.WeakValueDictionary()

    copies = 0  # It is not a vector environment.

    def __init__(self, source: EnvSource, env: Env) -> None:
        self.source = source
        self.env: Any = env
        self.closer: Any = weakref.finalize(self, bool if env is source else env.close)
        observations, actions = self._spaces_of_one()
        self.spaces = Spaces(observation_layout(observations), action_layout(actions))
        self.has_masks = self.spaces.is_discrete and self._gives_masks()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.closer()

    @property
    def time_limit(self) -> int | None:
        """The environment's own, if it has one that is worth waiting for."""
        limit = min(self._time_limits(), default=self.env.spec and self.env.spec.max_episode_steps)
        return limit if limit and limit <= LONGEST_AWAITED else None

    @property
    def normalisers(self) -> list[Any]:
        return [layer for layer in layers_of(self.env)
                if isinstance(layer, (NormalizeObservation, vector.NormalizeObservation))]

    @property
    def is_normalised(self) -> bool:
        """Whether a wrapper scales the observations by statistics of its own."""
        return bool(self.normalisers)

    @property
    def is_undisturbed(self) -> bool:
        """Whether nothing else in rpg has reset the environment since this did."""
        return self._players.get(id(self.env.unwrapped)) is self

    def twin(self) -> Self:
        """Another environment if one can be made, and otherwise this one in copied wrappers."""
        base = self.env.unwrapped
        if self.env is not self.source:
            other = type(self)(self.source, made_from(self.source))
            if other.env.unwrapped is not base:
                for own, theirs in zip(self.normalisers, other.normalisers):
                    theirs.obs_rms = copy.deepcopy(own.obs_rms)
                return other
            other.closer.detach()
        try:
            env = copy.deepcopy(self.env, {id(base): base})
        except TypeError:  # A wrapper holds something like an open file.
            env = self.env
        return type(self)(env, env)

    def reset(self, seed: int) -> Vector:
        return flatten(self.spaces.observation, self._reset(seed=seed))

    def step(self, action: Any) -> tuple[Vector, Any, Any, Any]:
        observation, reward, terminated, truncated, _ = self._step(action)
        return (flatten(self.spaces.observation, observation),
                float(reward if isinstance(reward, float) else as_floats(reward).item()),
                bool(terminated), bool(truncated))

    def mask(self) -> NDArray[np.bool_]:
        return self.spaces.to_mask(self.env.get_wrapper_attr("action_masks")())

    def _reset(self, **arguments: Any) -> Any:
        self._players[id(self.env.unwrapped)] = self
        answer = self.env.reset(**arguments)
        if not (isinstance(answer, tuple) and len(answer) == 2):
            raise TypeError("rpg: the environment's reset() must return (observation, info)")
        return answer[0]

    def _step(self, action: Any) -> Any:
        answer = self.env.step(self.spaces.to_action(action))
        if len(answer) != 5:
            raise TypeError("rpg: the environment's step() must return "
                            "(observation, reward, terminated, truncated, info)")
        return answer

    def _spaces_of_one(self) -> tuple[gymnasium.Space[Any], gymnasium.Space[Any]]:
        return self.env.observation_space, self.env.action_space

    def _gives_masks(self) -> bool:
        return any(callable(getattr(layer, "action_masks", None)) for layer in layers_of(self.env))

    def _time_limits(self) -> list[int]:
        return [layer._max_episode_steps for layer in layers_of(self.env)
                if isinstance(layer, TimeLimit)]
