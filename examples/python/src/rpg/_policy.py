"""A trained policy by itself."""

from typing import Any

import numpy as np

from . import _core
from ._actor import Actor
from ._adapter import EnvSource
from ._files import FilePath, read_checkpoint, saved_spaces
from ._spaces import batch_size, flatten


class Policy(Actor[_core.Policy]):
    """A policy that no longer learns. `Agent.policy` and `load_policy` give one."""

    def act(self, observation: Any, action_masks: Any = None) -> Any:
        """Returns the most likely action, ready for `env.step`, among those that a mask allows.

        Several observations along a first axis give as many actions. One observation gives one
        action with no such axis, even if it came with one; `act_batch` keeps it.
        """
        if batch_size(self._spaces.observation, observation) not in (None, 1):
            return self.act_batch(observation, action_masks)
        flat = flatten(self._spaces.observation, observation)
        return self._spaces.to_action(self._core.act(flat, self._mask(action_masks)))

    def act_batch(self, observations: Any, action_masks: Any = None) -> Any:
        """Returns an array with an action for each observation, as a vector environment needs."""
        count = batch_size(self._spaces.observation, observations)
        if count is None:
            raise ValueError("rpg: a batch of observations has one more axis than their space")
        rows = flatten(self._spaces.observation, observations, (count,))
        actions = self._core.act_batch(rows.T, self._mask(action_masks, (count,)).T)
        return self._spaces.to_action(np.ascontiguousarray(actions.T))

    def __setstate__(self, state: bytes) -> None:
        checkpoint = _core.Checkpoint.from_bytes(state)
        super().__init__(checkpoint.policy(), saved_spaces(checkpoint))


def load_policy(path: FilePath, env: EnvSource | None = None) -> Policy:
    """Reads the policy from any of rpg's checkpoints, or from the folder of a run.

    One that C++ wrote takes and gives flat vectors of doubles. Given `env`, it takes the
    observations of that, and its actions have the shape, the type and the bounds of that.
    """
    checkpoint = read_checkpoint(path)
    return Policy(checkpoint.policy(), saved_spaces(checkpoint))._fit_to(env)
