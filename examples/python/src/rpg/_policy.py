"""A trained policy by itself, and the notes that the package adds to a checkpoint."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._adapter import Adapter, EnvSource
from ._options import fault_list
from ._spaces import Spaces, Vector, flatten

FilePath = str | os.PathLike[str]


def read_checkpoint(path: FilePath) -> _core.Checkpoint:
    open(path, "rb").close()  # This raises Python's own error for a file that cannot be read.
    return _core.Checkpoint.load(Path(path))


def spaces_note(spaces: Spaces) -> dict[str, str]:
    return {"python.spaces": json.dumps(asdict(spaces))}


def saved_spaces(checkpoint: _core.Checkpoint) -> Spaces | None:
    note = checkpoint.notes.get("python.spaces")
    return None if note is None else Spaces(**json.loads(note))


def play(controller: _core.Controller, adapter: Adapter, episodes: int, sample: bool, seed: int,
         max_episode_steps: int | None, faults: str | Sequence[str]) -> Vector:
    limit = adapter.max_episode_steps if max_episode_steps is None else max_episode_steps
    return np.array(controller.evaluate(adapter, fault_list(faults), episodes, limit, sample, seed))


class Policy:
    """A policy that no longer learns. `Agent.policy` and `load_policy` give one."""

    def __init__(self, core: _core.Policy, spaces: Spaces | None) -> None:
        self._core = core
        self._is_flat = spaces is None
        self._spaces = spaces or Spaces.of_policy(core)

    def act(self, observation: Any) -> Any:
        """Returns the most likely action for one observation, ready for `env.step`."""
        flat = flatten(self._spaces.observation, observation)
        return self._spaces.to_action(self._core.act(flat))

    def evaluate(self, env: EnvSource, episodes: int = 10, *, sample: bool = False, seed: int = 0,
                 max_episode_steps: int | None = None, faults: str | Sequence[str] = ()) -> Vector:
        """Returns the return of each of some episodes, with no attack and no repair.

        The actions are the most likely ones, unless `sample` asks to draw them as in training.
        `faults` spoil the readings, as in "dropped,spikes:0.01".
        """
        adapter = Adapter(env)
        self._spaces.require_same(adapter.spaces, self._is_flat)
        return play(_core.Controller.of(self._core), adapter, episodes, sample, seed,
                    max_episode_steps, faults)

    def save(self, path: FilePath) -> None:
        """Writes the policy alone, as a small checkpoint that Python and C++ can both load."""
        self._core.save(Path(path), {} if self._is_flat else spaces_note(self._spaces))


def load_policy(path: FilePath) -> Policy:
    """Reads the policy from any of rpg's checkpoints, whether Python or C++ wrote it."""
    checkpoint = read_checkpoint(path)
    return Policy(checkpoint.policy(), saved_spaces(checkpoint))
