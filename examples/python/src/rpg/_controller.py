"""A policy with its observer and its history."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import _core
from ._adapter import Adapter, EnvSource
from ._policy import FilePath, Policy, play, read_checkpoint, saved_spaces, spaces_note
from ._spaces import Spaces, Vector, flatten, names_in


class Controller:
    """What to ship where sensors can fail. Unlike a `Policy`, it remembers the episode so far.

    `Agent.controller`, `load_controller` and `fit_controller` give one.
    """

    def __init__(self, core: _core.Controller, spaces: Spaces | None) -> None:
        self._core = core
        self._is_flat = spaces is None
        self._spaces = spaces or Spaces.of_policy(core.policy())

    def reset(self) -> None:
        """The next reading begins an episode."""
        self._core.reset()

    def act(self, reading: Any) -> Any:
        """Returns the most likely action. Call it once in every step, with NaN for what is lost."""
        return self._spaces.to_action(self._core.act(flatten(self._spaces.observation, reading)))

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

    def evaluate(self, env: EnvSource, episodes: int = 10, *, sample: bool = False, seed: int = 0,
                 max_episode_steps: int | None = None, faults: str | Sequence[str] = ()) -> Vector:
        """As `Policy.evaluate`. It leaves the episode that this controller is in as it is."""
        adapter = Adapter(env)
        self._spaces.require_same(adapter.spaces, self._is_flat)
        return play(self._core, adapter, episodes, sample, seed, max_episode_steps, faults)

    def save(self, path: FilePath) -> None:
        """Writes it as one small checkpoint, which Python and C++ can both load."""
        self._core.save(Path(path), {} if self._is_flat else spaces_note(self._spaces))


def load_controller(path: FilePath) -> Controller:
    """Reads the policy from any of rpg's checkpoints, with its observer if it has one."""
    checkpoint = read_checkpoint(path)
    return Controller(checkpoint.controller(), saved_spaces(checkpoint))


def fit_controller(policy: Policy, env: EnvSource, steps: float = 100_000, *,
                   seed: int = 0) -> Controller:
    """Fits an observer to a trained policy, which plays so many steps with exploration noise."""
    if not 1 <= steps <= 1e15:
        raise ValueError(f"rpg: steps is {steps}, but must be in [1, 1e15]")
    adapter = Adapter(env)
    policy._spaces.require_same(adapter.spaces, policy._is_flat)
    core = _core.Controller.fit(policy._core, adapter, int(steps), adapter.max_episode_steps, seed)
    return Controller(core, adapter.spaces)
