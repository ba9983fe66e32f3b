"""Gymnasium's spaces as the flat vectors that the library works with.

A space is described by plain lists and dictionaries, which a checkpoint keeps as JSON. So a saved
policy takes and gives the same values with no environment at hand, and nothing is unpickled.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import Space, spaces
from numpy.typing import NDArray

from . import _core
from ._numbers import Vector, as_floats

Layout = dict[str, Any]
KINDS = "Box, Discrete, MultiDiscrete or MultiBinary"


def observation_layout(space: Space[Any]) -> Layout:
    if isinstance(space, (spaces.Box, spaces.MultiBinary)):
        return {"kind": "Box", "shape": list(space.shape)}
    if isinstance(space, spaces.Discrete):
        return {"kind": "Discrete", "n": int(space.n), "start": int(space.start)}
    if isinstance(space, spaces.MultiDiscrete):
        return {"kind": "MultiDiscrete", "shape": list(space.shape),
                "n": space.nvec.ravel().tolist(), "start": space.start.ravel().tolist()}
    if isinstance(space, spaces.Tuple):
        parts: list[tuple[Any, Space[Any]]] = list(enumerate(space.spaces))
    elif isinstance(space, spaces.Dict):
        parts = list(space.spaces.items())
        if not all(isinstance(key, (str, int)) for key, _ in parts):
            raise TypeError("rpg: the keys of a Dict space must be strings or integers")
    else:
        raise TypeError(f"rpg: observations cannot be {type(space).__name__}; they may be {KINDS}, "
                        "or a Dict or Tuple of those")
    return {"kind": "Parts", "parts": [[key, observation_layout(part)] for key, part in parts]}


def action_layout(space: Space[Any]) -> Layout:
    if isinstance(space, spaces.MultiBinary):
        space = spaces.MultiDiscrete(np.full(space.shape, 2), dtype=np.int8)
    if isinstance(space, spaces.Discrete):
        return observation_layout(space)
    dtype = np.dtype(space.dtype or "float32").name
    if isinstance(space, spaces.MultiDiscrete):
        return {**observation_layout(space), "dtype": dtype}
    if not isinstance(space, spaces.Box):
        raise TypeError(f"rpg: actions cannot be {type(space).__name__}; they may be {KINDS}")
    # A Box of integers has the limit of its type in place of an infinite bound.
    low = np.where(space.bounded_below, space.low.astype(float), -np.inf)
    high = np.where(space.bounded_above, space.high.astype(float), np.inf)
    return {**observation_layout(space), "dtype": dtype, "low": low.ravel().tolist(),
            "high": high.ravel().tolist()}


def counts_in(layout: Layout) -> list[int]:
    """The number of choices in each part of a discrete space. A Box has none."""
    return [int(count) for count in np.ravel(layout.get("n", []))]


def names_in(layout: Layout, name: str) -> list[str]:
    """How Python would index each of the flattened numbers."""
    if layout["kind"] == "Parts":
        return [leaf for key, part in layout["parts"]
                for leaf in names_in(part, f"{name}[{key!r}]")]
    names = [name + (str(list(index)) if index else "")
             for index in np.ndindex(*layout.get("shape", []))]
    if layout["kind"] == "Box":
        return names
    return [name for name, count in zip(names, counts_in(layout)) for _ in range(count)]


def size_of(layout: Layout) -> int:
    if layout["kind"] == "Parts":
        return sum(size_of(part) for _, part in layout["parts"])
    return int(math.prod(layout["shape"])) if layout["kind"] == "Box" else sum(counts_in(layout))


def batch_size(layout: Layout, value: Any) -> int | None:
    """The length of a value's first axis, if it has one more than the space."""
    if layout["kind"] == "Parts":
        key, part = layout["parts"][0]
        return batch_size(part, value[key])
    shape = np.shape(value)
    return shape[0] if shape and list(shape[1:]) == layout.get("shape", []) else None


def flatten(layout: Layout, value: Any, batch: tuple[int, ...] = ()) -> Vector:
    """The numbers of gymnasium.spaces.flatten, in double. A `batch` of (n,) gives n rows of them.

    A discrete value outside its space is corrupt data and not an error, so it reads as NaN.
    """
    if layout["kind"] == "Parts":
        return np.concatenate([np.empty((*batch, 0)), *[flatten(part, value[key], batch)
                                                        for key, part in layout["parts"]]], -1)
    numbers = as_floats(value)
    shape = layout.get("shape", [])
    # Axes of length 1 cannot change the order of the numbers, so they may differ.
    if list(numbers.squeeze().shape) != [n for n in (*batch, *shape) if n != 1]:
        raise ValueError(f"rpg: an observation has shape {numbers.shape[len(batch):]}, but its "
                         f"space has shape {tuple(shape)}")
    numbers = numbers.reshape(*batch, math.prod(shape))
    if layout["kind"] == "Box":
        return numbers
    choices = numbers - layout["start"]
    one_hots = [choices[..., [part]] == np.arange(count)
                for part, count in enumerate(counts_in(layout))]
    return np.concatenate([np.where(flags.any(-1, keepdims=True), flags, np.nan)
                           for flags in one_hots], -1)


def bounds_in_type(layout: Layout) -> tuple[Vector, Vector]:
    """The bounds of a Box of actions, within the doubles that its type can hold."""
    least, most = -np.inf, np.inf
    if np.dtype(layout["dtype"]).kind in "iu":
        limits = np.iinfo(layout["dtype"])
        least, most = limits.min, np.floor(np.nextafter(float(limits.max + 1), 0))
    return np.clip(layout["low"], least, most), np.clip(layout["high"], least, most)


@dataclass(frozen=True)
class Spaces:
    """The layouts of an environment's observations and actions."""

    observation: Layout
    action: Layout

    @staticmethod
    def of_policy(policy: _core.Policy) -> "Spaces":
        """Flat vectors, as a policy that was trained in C++ takes and gives them."""
        actions = policy.action_space
        space: Space[Any]
        if isinstance(actions, _core.Box):
            space = spaces.Box(np.array(actions.low), np.array(actions.high), dtype=np.float64)
        elif len(actions.counts) == 1:
            space = spaces.Discrete(actions.counts[0])
        else:
            space = spaces.MultiDiscrete(actions.counts)
        return Spaces({"kind": "Box", "shape": [policy.observation_size]}, action_layout(space))

    @property
    def is_discrete(self) -> bool:
        return bool(self.action["kind"] != "Box")

    @cached_property
    def bounds(self) -> tuple[Vector, Vector]:
        return bounds_in_type(self.action)

    @property
    def rounds(self) -> bool:
        """Whether the actions are a Box of whole numbers."""
        return not self.is_discrete and np.dtype(self.action["dtype"]).kind != "f"

    def core_actions(self) -> _core.Box | _core.MultiDiscrete:
        if self.is_discrete:
            return _core.MultiDiscrete(counts_in(self.action))
        return _core.Box(np.array(self.action["low"]), np.array(self.action["high"]))

    def to_action(self, flat: NDArray[Any]) -> Any:
        """The library's action as a member of the action space, or each row as one."""
        if self.action["kind"] == "Discrete" and flat.ndim == 1:
            return int(flat[0]) + self.action["start"]
        if self.is_discrete:
            numbers = flat + self.action["start"]
        else:
            numbers = np.minimum(np.maximum(flat, self.bounds[0]), self.bounds[1])
        dtype = np.dtype(self.action.get("dtype", "int64"))
        numbers = numbers if dtype.kind == "f" else np.rint(numbers)
        return numbers.astype(dtype).reshape((*flat.shape[:-1], *self.action.get("shape", [])))

    def from_action(self, action: Any) -> Vector:
        """A member of the action space as the library takes it."""
        numbers: Vector = as_floats(action).ravel() - self.action.get("start", 0)
        if self.is_discrete and not np.all(np.abs(numbers) < 2**31):
            raise ValueError(f"rpg: {action!r} is not one of the choices")
        return numbers

    def to_mask(self, mask: Any, batch: tuple[int, ...] = ()) -> NDArray[np.bool_]:
        """A mask as one row of flags, or as a row for each of a batch. It may be given by parts."""
        if not self.is_discrete:
            raise ValueError("rpg: a mask is only for discrete actions")
        if not batch and isinstance(mask, (list, tuple)):
            mask = np.concatenate([np.ravel(part) for part in mask])
        flags, size = np.asarray(mask, dtype=bool), size_of(self.action)
        if flags.size != size * math.prod(batch) or flags.shape[:len(batch)] != batch:
            raise ValueError(f"rpg: an action mask has shape {flags.shape}, but must have "
                             f"{(*batch, size)}, with an entry for each choice of each part")
        return flags.reshape(*batch, size).copy()

    def require_same(self, other: "Spaces", flat: bool = False) -> None:
        """Refuses an environment's spaces. A policy from C++ is `flat`: it knows only the sizes."""
        for name, own, given in [("observations", self.observation, other.observation),
                                 ("actions", self.action, other.action)]:
            same_size = size_of(own) == size_of(given) and (
                name == "observations" or counts_in(own) == counts_in(given))
            if _in_type(own) != _in_type(given) and not (flat and same_size):
                raise ValueError(f"rpg: the policy is for the {name} {own}, but the environment "
                                 f"has {given}")


def _in_type(layout: Layout) -> Layout:
    """An older file has the limit of an integer type where the action has no bound."""
    if "low" not in layout:
        return layout
    low, high = bounds_in_type(layout)
    return {**layout, "low": low.tolist(), "high": high.tolist()}
