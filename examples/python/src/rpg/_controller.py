"""A policy with its observer and its history."""

from typing import Any

from . import _core
from ._actor import Actor
from ._adapter import EnvSource
from ._files import FilePath, read_checkpoint, saved_spaces
from ._numbers import Vector, count_of_steps
from ._policy import Policy
from ._spaces import flatten, names_in
from ._vector_adapter import adapt


class Controller(Actor[_core.Controller]):
    """What to ship where sensors can fail. Unlike a `Policy`, it remembers the episode so far.

    `Agent.controller`, `load_controller` and `fit_controller` give one. `evaluate` leaves the
    episode that it is in as it is. A copy goes on with that episode, but a saved or pickled
    controller begins a new one.
    """

    def reset(self) -> None:
        """The next reading begins an episode."""
        self._core.reset()

    def act(self, reading: Any, action_masks: Any = None) -> Any:
        """Returns the most likely action. Call it once in every step, with NaN for what is lost."""
        flat = flatten(self._spaces.observation, reading)
        return self._spaces.to_action(self._core.act(flat, self._mask(action_masks)))

    def applied(self, action: Any) -> None:
        """Says that the plant was given this action in place of the last one, as in a fallback."""
        self._core.applied(self._spaces.from_action(action))

    @property
    def health(self) -> _core.Health:
        """What it makes of each sensor, and whether too little is left to act on."""
        return self._core.health()

    @property
    def estimate(self) -> Vector:
        """The flattened observation on which it last acted."""
        return self._core.estimate()

    @property
    def sensor_names(self) -> list[str]:
        """How Python would index each number of `estimate`, and each of `health.sensors`."""
        return names_in(self._spaces.observation, "observation")

    @property
    def policy(self) -> Policy:
        """A copy of its policy."""
        return Policy(self._core.policy(), None if self._is_flat else self._spaces)

    def __setstate__(self, state: bytes) -> None:
        checkpoint = _core.Checkpoint.from_bytes(state)
        super().__init__(checkpoint.controller(), saved_spaces(checkpoint))


def load_controller(path: FilePath, env: EnvSource | None = None) -> Controller:
    """As `load_policy`, with the policy's observer if it has one."""
    checkpoint = read_checkpoint(path)
    return Controller(checkpoint.controller(), saved_spaces(checkpoint))._fit_to(env)


def fit_controller(policy: Policy, env: EnvSource, steps: float = 100_000, *,
                   seed: int = 0) -> Controller:
    """Fits an observer to a trained policy, which plays so many steps with exploration noise."""
    count = count_of_steps("steps", steps)
    with adapt(env) as adapter:
        policy._spaces.require_same(adapter.spaces, policy._is_flat)
        core = _core.Controller.fit(policy._core, adapter, count, adapter.time_limit or 1,
                                    adapter.time_limit is None, seed)
    return Controller(core, adapter.spaces)
