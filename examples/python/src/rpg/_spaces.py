"""Gymnasium's spaces as the flat vectors that the library works with.

A space is described by plain lists and dictionaries, which a checkpoint keeps as JSON. So a saved
policy takes and gives the same values with no environment at hand, and nothing is unpickled.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import Space, spaces
from numpy.typing import NDArray

from . import _core

Layout = dict[str, Any]
Vector = NDArray[np.float64]


def observation_layout(space: Space[Any]) -> Layout:
    if isinstance(space, spaces.Box):
        return {"kind": "Box", "shape": list(space.shape)}
    if isinstance(space, spaces.Discrete):
        return {"kind": "Discrete", "n": int(space.n), "start": int(space.start)}
    if isinstance(space, spaces.Tuple):
        parts: list[tuple[Any, Space[Any]]] = list(enumerate(space.spaces))
    elif isinstance(space, spaces.Dict):
        parts = list(space.spaces.items())
        if not all(isinstance(key, (str, int)) for key, _ in parts):
            raise TypeError("rpg: the keys of a Dict space must be strings or integers")
    else:
        raise TypeError(f"rpg: observations cannot be {type(space).__name__}; they may be Box or "
                        "Discrete, or a Dict or Tuple of those")
    return {"kind": "Parts", "parts": [[key, observation_layout(part)] for key, part in parts]}


def action_layout(space: Space[Any]) -> Layout:
    if isinstance(space, spaces.Discrete):
        return observation_layout(space)
    if not isinstance(space, spaces.Box):
        raise TypeError(f"rpg: actions cannot be {type(space).__name__}; they may be Box or "
                        "Discrete")
    return {**observation_layout(space), "dtype": space.dtype.name if space.dtype else "float32",
            "low": space.low.astype(float).ravel().tolist(),
            "high": space.high.astype(float).ravel().tolist()}


def names_in(layout: Layout, name: str) -> list[str]:
    """How Python would index each of the flattened numbers."""
    if layout["kind"] == "Parts":
        return [leaf for key, part in layout["parts"]
                for leaf in names_in(part, f"{name}[{key!r}]")]
    if layout["kind"] == "Discrete":
        return [name] * int(layout["n"])
    return [name + (str(list(index)) if index else "") for index in np.ndindex(*layout["shape"])]


def size_of(layout: Layout) -> int:
    if layout["kind"] == "Parts":
        return sum(size_of(part) for _, part in layout["parts"])
    return int(layout["n"] if layout["kind"] == "Discrete" else math.prod(layout["shape"]))


def flatten(layout: Layout, value: Any) -> Vector:
    """The numbers of gymnasium.spaces.flatten, in double.

    A Discrete value outside its space is corrupt data and not an error, so it reads as NaN.
    """
    if layout["kind"] == "Parts":
        return np.concatenate([np.empty(0), *[flatten(part, value[key])
                                              for key, part in layout["parts"]]])
    numbers = np.asarray(value, dtype=np.float64)
    shape = layout.get("shape", [])
    # Axes of length 1 cannot change the order of the numbers, so they may differ.
    if list(numbers.squeeze().shape) != [n for n in shape if n != 1]:
        raise ValueError(f"rpg: an observation has shape {numbers.shape}, but its space has shape "
                         f"{tuple(shape)}")
    if layout["kind"] == "Box":
        return numbers.ravel()
    one_hot: Vector = (np.arange(layout["n"]) + layout["start"] == numbers.item()).astype(float)
    return one_hot if one_hot.any() else np.full(layout["n"], np.nan)


@dataclass(frozen=True)
class Spaces:
    """The layouts of an environment's observations and actions."""

    observation: Layout
    action: Layout

    @staticmethod
    def of_policy(policy: _core.Policy) -> "Spaces":
        """Flat vectors, as a policy that was trained in C++ takes and gives them."""
        actions = policy.action_space
        return Spaces({"kind": "Box", "shape": [policy.observation_size]}, action_layout(
            spaces.Discrete(actions.size) if isinstance(actions, _core.Discrete)
            else spaces.Box(np.array(actions.low), np.array(actions.high), dtype=np.float64)))

    def core_actions(self) -> _core.Box | _core.Discrete:
        if self.action["kind"] == "Discrete":
            return _core.Discrete(self.action["n"])
        return _core.Box(np.array(self.action["low"]), np.array(self.action["high"]))

    def to_action(self, flat: Any) -> Any:
        """The library's action, which is within the bounds, as a member of the action space."""
        if self.action["kind"] == "Discrete":
            return flat + self.action["start"]
        dtype = np.dtype(self.action["dtype"])
        numbers = flat if dtype.kind == "f" else np.rint(flat)
        return numbers.astype(dtype).reshape(self.action["shape"])

    def from_action(self, action: Any) -> Any:
        """A member of the action space as the library takes it."""
        if self.action["kind"] == "Discrete":
            return int(action) - self.action["start"]
        return np.asarray(action, dtype=np.float64).ravel()

    def require_same(self, other: "Spaces", flat: bool = False) -> None:
        """Refuses an environment's spaces. A policy from C++ is `flat`: it knows only the sizes."""
        for name, own, given in [("observations", self.observation, other.observation),
                                 ("actions", self.action, other.action)]:
            same_size = size_of(own) == size_of(given) and (
                name == "observations" or own["kind"] == given["kind"])
            if own != given and not (flat and same_size):
                raise ValueError(f"rpg: the policy is for the {name} {own}, but the environment "
                                 f"has {given}")
