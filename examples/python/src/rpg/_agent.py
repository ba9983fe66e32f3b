"""The three learners."""

import copy
import json
import math
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, Self, Unpack

import gymnasium
from tqdm.auto import tqdm

from . import _core
from ._adapter import Adapter, EnvSource
from ._controller import Controller
from ._keywords import PpoOptions, SacOptions, TrpoOptions
from ._options import checked, values_of, without_effect
from ._policy import FilePath, Policy, read_checkpoint, saved_spaces, spaces_note
from ._spaces import Spaces, Vector, names_in, size_of


class Agent:
    """What `Ppo`, `Trpo` and `Sac` have in common.

    Each takes a Gymnasium environment, its id, or a function that makes one, and options as
    keywords. An unknown option is a TypeError, and a value out of its range a ValueError.
    """

    _algorithm: ClassVar[str]

    def __init__(self, env: EnvSource, options: Mapping[str, Any]) -> None:
        adapter = Adapter(env)
        self._start(adapter.spaces, {"max_episode_steps": adapter.max_episode_steps, **options},
                    adapter, env if isinstance(env, str) else None)
        discrete = adapter.spaces.action["kind"] == "Discrete"
        for sentence in without_effect(self._algorithm, discrete, options):
            warnings.warn(f"rpg: {sentence}", RuntimeWarning, stacklevel=3)

    def _start(self, spaces: Spaces, options: Mapping[str, Any], adapter: Adapter | None,
               env_id: str | None) -> None:
        self._spaces, self._adapter, self._env_id = spaces, adapter, env_id
        discrete = spaces.action["kind"] == "Discrete"
        resolved = _core.Options(self._algorithm, discrete,
                                 checked(self._algorithm, discrete, options))
        self._options = values_of(resolved)
        self._adopt(_core.make_learner(resolved, size_of(spaces.observation),
                                       spaces.core_actions()))
        self._lock = threading.RLock()
        self._is_learning = False
        self._process: int | None = None

    def _adopt(self, core: _core.Learner) -> None:
        self._core = core
        self._latest = Policy(core.policy, self._spaces)  # It follows the learner.

    def learn(self, steps: float, callback: Callable[[_core.Progress], bool | None] | None = None,
              progress_bar: bool | None = None) -> Self:
        """Trains for so many more steps, up to the end of the batch that reaches them.

        `callback` gets a `Progress` after each batch, and stops training if it returns False. It
        may call `act`, `evaluate` and `save`. By default the progress bar shows only in a terminal
        or a notebook. After Ctrl-C or an exception, the agent keeps what it has learnt.
        """
        if not 1 <= steps <= 1e15:
            raise ValueError(f"rpg: steps is {steps}, but must be in [1, 1e15]")
        start, count = self.steps, math.ceil(steps)
        warned = {""}

        def on_progress(progress: _core.Progress) -> bool:
            bar.set_postfix({"return": f"{progress.true_return:.4g}"}, refresh=False)
            bar.update(min(count, progress.steps - start) - bar.n)
            if progress.warning not in warned:
                warned.add(progress.warning)
                warnings.warn(f"rpg: {progress.warning}", RuntimeWarning, stacklevel=3)
            answer = None if callback is None else callback(progress)
            return answer is None or bool(answer)

        hidden = None if progress_bar is None else not progress_bar
        with self._learning(), tqdm(total=count, unit="step", disable=hidden) as bar:
            self._core.learn(self._connected(), start + count, on_progress)
        return self

    def act(self, observation: Any) -> Any:
        """Returns the most likely action for one observation, ready for `env.step`.

        It has no memory, and so no observer or history. `controller` has those.
        """
        return self._latest.act(observation)

    def controller(self) -> Controller:
        """Returns a copy of its policy as it is now, with its observer and its history."""
        return Controller(self._core.controller(), self._spaces)

    def evaluate(self, episodes: int = 10, *, sample: bool = False, seed: int = 0,
                 faults: str | Sequence[str] = ()) -> Vector:
        """Returns its controller's return in each of some episodes in `env`.

        They have only the `faults` given here, and no `attack`. For another environment, use
        `controller().evaluate`.
        """
        with self._alone():
            return self.controller().evaluate(
                self.env, episodes, sample=sample, seed=seed, faults=faults,
                max_episode_steps=self._options["max_episode_steps"])

    def save(self, path: FilePath) -> None:
        """Writes all that `load` needs to go on exactly. C++ can load its policy too.

        The file of a `Sac` has its whole replay buffer; `policy.save` writes the policy alone.
        """
        note = {"algorithm": self._algorithm, "options": self._options, "env": self._env_id}
        with self._alone():
            self._core.save(Path(path),
                            {"python.agent": json.dumps(note), **spaces_note(self._spaces)})

    def report(self) -> str:
        """Says what repair has found so far, the commonest first, and what the filter has cut."""
        names = names_in(self._spaces.observation, "observation")
        lines = []
        for finding in sorted(self.findings, key=lambda finding: -finding.steps):
            text = finding.describe(self.steps)
            if finding.channel is not None:
                text = text.replace(f"observation {finding.channel}", names[finding.channel])
            lines.append(f"{'Mended' if finding.mended else 'Warning'}: {text}.")
        if not (self._options["repair"] and self._options["filter"] == "guard"):
            lines = ["Repair is off."]
        if not self._options["observer"] and any(f.channel is not None for f in self.findings):
            lines.append("The policy acted on those readings before they were mended. With "
                         "observer=True it acts on estimates.")
        lines += filter(None, [self._core.describe_observer(), self._core.describe_cuts()])
        return "\n".join(dict.fromkeys(lines)) or "Nothing was mended."

    @property
    def findings(self) -> list[_core.Finding]:
        """What repair has found in all batches so far."""
        return self._core.findings

    @property
    def steps(self) -> int:
        """The number of steps that it has learnt from."""
        return self._core.steps

    @property
    def options(self) -> dict[str, Any]:
        """A copy of all its options, with the defaults filled in."""
        return copy.deepcopy(self._options)

    @property
    def policy(self) -> Policy:
        """A copy of its policy as it is now."""
        return Policy(self._core.policy.copy(), self._spaces)

    @property
    def env(self) -> gymnasium.Env[Any, Any]:
        """The environment that it learns in."""
        return self._connected().env

    def _connected(self) -> Adapter:
        if self._adapter is None:
            # An id that is not registered can name a module to import, which a file must not do.
            if self._env_id is None or self._env_id not in gymnasium.registry:
                raise RuntimeError("rpg: this agent has no environment; use rpg.load(path, env)")
            adapter = Adapter(self._env_id)
            self._spaces.require_same(adapter.spaces)
            self._adapter = adapter
        return self._adapter

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("rpg: another thread is using this agent")
        try:
            yield
        finally:
            self._lock.release()

    @contextmanager
    def _learning(self) -> Iterator[None]:
        with self._alone():
            if self._is_learning:
                raise RuntimeError("rpg: learn() was called while the agent was learning")
            if self._process not in (None, os.getpid()):
                raise RuntimeError("rpg: an agent's threads do not survive a fork; save it, and "
                                   "load it in the new process")
            self._is_learning, self._process = True, os.getpid()
            try:
                yield
            finally:
                self._is_learning = False


class Ppo(Agent):
    __doc__ = f"""Proximal policy optimisation, for Box or Discrete actions. See also `Agent`.

    {PpoOptions.__doc__}"""

    _algorithm = "ppo"

    def __init__(self, env: EnvSource, **options: Unpack[PpoOptions]) -> None:
        super().__init__(env, options)


class Trpo(Agent):
    __doc__ = f"""Trust region policy optimisation, for Box or Discrete actions. See also `Agent`.

    {TrpoOptions.__doc__}"""

    _algorithm = "trpo"

    def __init__(self, env: EnvSource, **options: Unpack[TrpoOptions]) -> None:
        super().__init__(env, options)


class Sac(Agent):
    __doc__ = f"""Soft actor-critic, for a bounded Box of actions. See also `Agent`.

    {SacOptions.__doc__}"""

    _algorithm = "sac"

    def __init__(self, env: EnvSource, **options: Unpack[SacOptions]) -> None:
        super().__init__(env, options)


def load(path: FilePath, env: EnvSource | None = None) -> Agent:
    """Reads an agent that `Agent.save` wrote.

    It can act at once. To learn or evaluate it needs `env`, unless it was made from a registered
    id. A damaged file, or an environment with other spaces, is a ValueError.
    """
    checkpoint = read_checkpoint(path)
    spaces = saved_spaces(checkpoint)
    if spaces is None or "python.agent" not in checkpoint.notes:
        raise ValueError(f"rpg: Agent.save did not write {path}; rpg.load_policy reads its policy")
    note = json.loads(checkpoint.notes["python.agent"])
    adapter = None if env is None else Adapter(env)
    if adapter is not None:
        spaces.require_same(adapter.spaces)
    env_id = note["env"] if env is None else env if isinstance(env, str) else None

    kinds: dict[str, type[Agent]] = {"ppo": Ppo, "trpo": Trpo, "sac": Sac}
    agent = Agent.__new__(kinds[note["algorithm"]])
    agent._start(spaces, note["options"], adapter, env_id)
    agent._core.restore(checkpoint)
    return agent
