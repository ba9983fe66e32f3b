"""Learning from a plant's log alone."""

import warnings
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

from . import _core
from ._adapter import EnvSource
from ._controller import Controller
from ._frame import Frame
from ._keywords import OfflineOptions, SacOptions
from ._learners import Sac
from ._numbers import Vector
from ._options import checked, values_of
from ._policy import Policy
from ._spaces import Spaces


class ActionUse(NamedTuple):
    """How the log and the policy use one action, in its own units.

    `deviation` is that of the logged actions, and `variation` the part of it that the observation
    does not explain. `straying` is the root mean square of the policy's actions about the logged
    ones, and in one step of a hundred they are over `far_straying` apart.
    """

    deviation: float
    variation: float
    straying: float
    far_straying: float
    varies_enough: bool


class OfflineResult:
    """What `learn_offline` makes of a log. Read its `report` before you deploy its `policy`.

    The policy takes the columns `observations` in that order, and gives the keys of `actions`.
    """

    def __init__(self, core: _core.OfflineResult, observations: list[Hashable],
                 actions: list[Hashable], options: dict[str, Any]) -> None:
        self._core, self._options = core, options
        self.policy = Policy(core.policy(), None)
        self.observations = observations
        self.actions = {name: ActionUse(*use) for name, use in zip(actions, core.uses())}

    def report(self) -> str:
        """Says what was mended, how far the policy strays, and whether the log varies enough."""
        return self._core.describe([*map(str, [*self.observations, *self.actions])]).rstrip()

    def controller(self) -> Controller:
        """Returns the policy behind an observer, which learns the plant from the log."""
        return Controller(self._core.controller(), None)

    def sac(self, env: EnvSource, **options: Unpack[SacOptions]) -> Sac:
        """Returns a `Sac` that has this policy and the mended log, to go on learning on the plant.

        The policy must have been learnt with the `bounds` of the plant's actions.
        """
        network = {name: self._options[name]
                   for name in ("hidden", "activation", "observation_clip", "history")}
        if fixed := sorted(network.keys() & options.keys()):
            raise TypeError(f"rpg: {fixed[0]} is fixed by the policy that was learnt from the log")
        given: dict[str, Any] = {**network, **options}
        agent = Sac(env, **given)
        own, spaces = Spaces.of_policy(self._core.policy()), agent._spaces
        own.require_same(spaces, flat=True)
        if not all(np.allclose(own.action[end], spaces.action[end], rtol=1e-6, atol=0)
                   for end in ("low", "high")):
            raise ValueError("rpg: the plant's actions have other bounds than the policy's; give "
                             "learn_offline bounds=(env.action_space.low, env.action_space.high)")
        agent._adopt(self._core.sac(_core.Options("sac", False, agent.options)))
        return agent


def _listed(names: Hashable | Iterable[Hashable]) -> list[Hashable]:
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def learn_offline(log: Any, *, actions: Hashable | Iterable[Hashable], reward: Hashable,
                  observations: Iterable[Hashable] | None = None, time: Any = None,
                  episode: Any = None, terminated: Any = None,
                  bounds: tuple[ArrayLike, ArrayLike] | None = None,
                  progress_bar: bool | None = None,
                  **options: Unpack[OfflineOptions]) -> OfflineResult:
    """Learns a policy for continuous actions from a DataFrame, which it mends first.

    A row has an observation, the action taken there, and its reward. The observation is all other
    columns of numbers, unless `observations` names some. `time` and `episode` are as in `check`,
    and a gap in time ends an episode. The column `terminated` is true where the action ended the
    task for good. `bounds` are the least and the most of each action, and by default those of the
    log. `OfflineOptions` describes the other keywords.
    """
    import pandas as pd

    resolved = _core.Options("offline", False, checked("offline", False, options))
    frame = Frame(pd.DataFrame(log), time, episode)
    roles = [[frame.place(name) for name in names] for names in (
        [] if observations is None else _listed(observations), _listed(actions), [reward],
        [] if terminated is None else [terminated])]
    named = [j for places in roles for j in places]
    numbers = frame.numbers(None if observations is None else named)
    for j in named:
        if j not in numbers or named.count(j) > 1:
            problem = "is named twice" if j in numbers else "holds no numbers, or has another use"
            raise ValueError(f"rpg: the column {frame.names[j]!r} {problem}")
    if observations is None:
        roles[0] = [j for j in numbers if j not in named]

    def table(places: list[int]) -> Vector:
        return np.array([numbers[j] for j in places]).reshape(len(places), len(frame.labels)).T

    rows = _core.LogRows(table(roles[0]), table(roles[1]), table(roles[2]).ravel(),
                         frame.seconds(), frame.breaks(), table(roles[3]).ravel())
    box = None if bounds is None else _core.Box(
        *[np.full(len(roles[1]), np.ravel(end), dtype=np.float64) for end in bounds])
    hidden = None if progress_bar is None else not progress_bar
    with tqdm(total=100, unit="%", disable=hidden) as bar:
        core = _core.learn_offline(rows, box, resolved,
                                   lambda done: bar.update(int(100 * done) - bar.n))
        bar.update(100 - bar.n)
    learnt = OfflineResult(core, [frame.names[j] for j in roles[0]],
                           [frame.names[j] for j in roles[1]], values_of(resolved))
    for line in learnt.report().splitlines():
        if line.startswith("Warning: "):
            warnings.warn(f"rpg: {line.removeprefix('Warning: ')}", RuntimeWarning, stacklevel=2)
    return learnt
