"""What the three learners have in common."""

import copy
import os
import pickle
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, ClassVar, Self

import gymnasium

from . import _core
from ._adapter import Adapter, EnvSource
from ._controller import Controller
from ._files import FilePath, with_notes
from ._monitor import Evaluation, TensorBoard, progress_bar_for, warning_once
from ._numbers import Vector, count_of_steps
from ._options import checked, values_of, without_effect
from ._policy import Policy
from ._reports import Finding, Progress
from ._run_folder import RunFolder
from ._saved import SavedAgent, agent_note
from ._spaces import Spaces, names_in, size_of
from ._vector_adapter import adapt
from ._warn import warn

DEFAULT_LIMIT = 10_000  # The library's max_episode_steps.


class Agent:
    """What `Ppo`, `Trpo` and `Sac` have in common.

    Each takes a Gymnasium environment, its id, or a function that makes one, and options as
    keywords. It may be a vector environment, and a batch then has at least one episode of each
    copy. An unknown option is a TypeError, and a value out of its range a ValueError.

    `continuing` is True by default if the environment has no time limit of up to 100,000 steps,
    and `max_episode_steps` is not given. An agent can be pickled and copied.
    """

    _algorithm: ClassVar[str]

    def __init__(self, env: EnvSource, options: Mapping[str, Any]) -> None:
        adapter = adapt(env)
        limit = adapter.time_limit
        given = {"continuing": limit is None and "max_episode_steps" not in options, **options}
        self._start(adapter.spaces, {"max_episode_steps": max(DEFAULT_LIMIT, limit or 0), **given})
        self._connect(adapter)
        for sentence in without_effect(self._algorithm, adapter.spaces.is_discrete, given):
            warn(sentence)

    def _start(self, spaces: Spaces, options: Mapping[str, Any]) -> None:
        self._spaces = spaces
        resolved = _core.Options(self._algorithm, spaces.is_discrete,
                                 checked(self._algorithm, spaces.is_discrete, options))
        self._options = values_of(resolved)
        self._adopt(_core.make_learner(resolved, size_of(spaces.observation),
                                       spaces.core_actions()))
        self._adapter: Adapter | None = None
        self._env_id: str | None = None
        self._best: Evaluation | None = None
        self._fingerprints: set[bytes] = set()  # Those of the checkpoints that it has come from.
        self._lock = threading.RLock()
        self._is_learning = False
        self._process: int | None = None

    def _adopt(self, core: _core.Learner) -> None:
        self._core = core
        self._latest = Policy(core.policy, self._spaces)  # It follows the learner.

    def _restore(self, saved: SavedAgent, env: EnvSource | None,
                 changes: Mapping[str, Any]) -> None:
        self._start(saved.spaces, saved.options_with(changes))
        self._core.restore(saved.checkpoint, all(self._options[name] == saved.options[name]
                                                 for name in ("attack", "eps")))
        self._env_id = saved.env_id
        if env is not None:
            self._connect(adapt(env))

    def learn(self, steps: float, callback: Callable[[Progress], bool | None] | None = None,
              progress_bar: bool | None = None, *, out: FilePath | None = None,
              tensorboard_log: FilePath | None = None, eval_every: float | None = None,
              eval_episodes: int = 10, eval_env: EnvSource | None = None) -> Self:
        """Trains for so many more steps, up to the end of the batch that reaches them.

        `callback` gets a `Progress` after each batch, and stops training if it returns False. It
        may call `act`, `evaluate` and `save`. By default the progress bar shows only in a terminal
        or a notebook. After Ctrl-C or an exception, the agent keeps what it has learnt.

        `out` is a folder for the files that `rpg train` writes, and `tensorboard_log` one for
        TensorBoard's. With `eval_every`, it plays `eval_episodes` after each so many steps, and
        keeps the `best`. They are played in `eval_env`, or else as `evaluate` plays them.
        """
        count = count_of_steps("steps", steps)
        every = None if eval_every is None else count_of_steps("eval_every", eval_every)
        count_of_steps("eval_episodes", eval_episodes)
        if eval_env is not None and every is None:
            raise ValueError("rpg: eval_env needs eval_every")

        def on_progress(values: dict[str, Any]) -> bool:
            progress = Progress._of(values)
            for listen in listeners:
                listen(progress)
            before = progress.steps - len(progress.report.weights)
            if every is not None and progress.steps // every > before // every:
                evaluation = self._evaluate_for_best(eval_episodes, eval_env)
                for log in logs:
                    log.add_evaluation(evaluation)
            answer = None if callback is None else callback(progress)
            self._notice_disturbance()
            return answer is None or bool(answer)

        with self._learning() as adapter, ExitStack() as stack:
            if eval_env is not None:
                judged = stack.enter_context(adapt(eval_env))
                self._spaces.require_same(judged.spaces)
                eval_env = judged.env
            logs: list[RunFolder | TensorBoard] = []
            if out is not None:
                logs.append(self._run_folder(Path(out), every is not None, stack))
            if tensorboard_log is not None:
                logs.append(TensorBoard(tensorboard_log, stack))
            listeners = [*[log.write for log in logs], warning_once(),
                         progress_bar_for(self.steps, count, progress_bar, stack)]
            self._notice_disturbance()
            self._core.learn(adapter, self.steps + count, on_progress)
        return self

    def act(self, observation: Any, action_masks: Any = None) -> Any:
        """As `Policy.act`. It has no memory, and so no observer or history; see `controller`."""
        return self._latest.act(observation, action_masks)

    def act_batch(self, observations: Any, action_masks: Any = None) -> Any:
        """As `Policy.act_batch`."""
        return self._latest.act_batch(observations, action_masks)

    def controller(self) -> Controller:
        """Returns a copy of its policy as it is now, with its observer and its history."""
        return Controller(self._core.controller(), self._spaces)

    def evaluate(self, episodes: int = 10, *, sample: bool = False, seed: int = 0,
                 faults: str | Sequence[str] = (), max_episode_steps: int | None = None) -> Vector:
        """Returns its controller's return in each of some episodes in `env`.

        They have only the `faults` given here, and no `attack`. For another environment, use
        `controller().evaluate`. During `learn`, or in the middle of an episode, it makes a second
        environment from the agent's id or function. If it was given neither, it plays the same one
        in copies of its wrappers.
        """
        limit = self._options["max_episode_steps"]
        if max_episode_steps is None and limit != DEFAULT_LIMIT and not self._options["continuing"]:
            max_episode_steps = limit
        with self._alone(), ExitStack() as stack:
            adapter = self._connected()
            if self._is_learning or self._core.is_paused:
                adapter = stack.enter_context(adapter.twin())
            return self.controller().evaluate(adapter.env, episodes, sample=sample, seed=seed,
                                              faults=faults, max_episode_steps=max_episode_steps)

    def save(self, path: FilePath) -> None:
        """Writes all that `load` needs to go on exactly. C++ can load its policy too.

        The file of a `Sac` has its whole replay buffer; `policy.save` writes the policy alone.
        """
        with self._alone():
            self._checkpoint().save(Path(path))
        self._warn_of_normalisers()

    def close(self) -> None:
        """Closes the environment, if the agent has made it. That also happens when it is freed."""
        with self._alone():
            if self._adapter is not None and self._adapter.env is not self._adapter.source:
                self._adapter.closer()
                self._adapter = None
                self._core.restart()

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
    def findings(self) -> list[Finding]:
        """What repair has found in all batches so far."""
        return [Finding(*members) for members in self._core.findings]

    @property
    def best(self) -> Evaluation | None:
        """The best of the evaluations that `learn` has made for `eval_every`. It is not saved."""
        return self._best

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
    def env(self) -> Any:
        """The environment that it learns in."""
        return self._connected().env

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """An environment that was made from an id is made again, and any other is pickled."""
        env = None
        if self._adapter is not None and self._env_id is None:
            try:
                env = pickle.dumps(self.env)
            except (AttributeError, RecursionError, TypeError, pickle.PicklingError) as error:
                warn(f"the agent is pickled without its environment, since {error}")
        with self._alone():
            return {"checkpoint": self._checkpoint().to_bytes(), "env": env, "best": self._best}

    def __setstate__(self, state: dict[str, Any]) -> None:
        data = state["checkpoint"]
        self._restore(SavedAgent.read(_core.Checkpoint.from_bytes(data), len(data), "the pickle"),
                      state["env"] and pickle.loads(state["env"]), {})
        self._best = state["best"]

    def __copy__(self) -> Self:
        """A learner of its own, in the same environment unless that was made from an id."""
        return self._copied({}, lambda env: env)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self._copied(memo, lambda env: copy.deepcopy(env, memo))

    def _copied(self, memo: dict[int, Any], copy_env: Callable[[Any], Any]) -> Self:
        other = memo[id(self)] = type(self).__new__(type(self))
        with self._alone():
            saved = SavedAgent(self._checkpoint(), self._spaces, self._algorithm, self.options,
                               self._env_id)
        has_own_env = self._adapter is not None and self._env_id is None
        other._restore(saved, copy_env(self.env) if has_own_env else None, {})
        other._best = copy.deepcopy(self._best)
        return other

    def _checkpoint(self) -> _core.Checkpoint:
        return with_notes(self._core.checkpoint(), self._spaces,
                          agent_note(self._algorithm, self._options, self._env_id))

    def _connect(self, adapter: Adapter) -> None:
        self._spaces.require_same(adapter.spaces)
        spec = adapter.env.spec
        self._adapter = adapter
        self._env_id = spec.id if spec and isinstance(adapter.source, str) else None
        self._warn_of_normalisers()

    def _connected(self) -> Adapter:
        if self._adapter is None:
            # An id with a colon names a module to import, which a file must not do.
            known = {name for spec in gymnasium.registry.values()
                     for name in (spec.id, spec.id.removesuffix(f"-v{spec.version}"))}
            if self._env_id is None or self._env_id not in known:
                raise RuntimeError("rpg: this agent has no environment; use rpg.load(path, env)")
            self._connect(adapt(self._env_id))
        assert self._adapter is not None
        return self._adapter

    def _warn_of_normalisers(self) -> None:
        if self._adapter is not None and self._adapter.is_normalised:
            warn("the statistics of NormalizeObservation are not saved or exported, so the policy "
                 "will act wrongly without them. Leave it out: rpg normalises observations itself")

    def _notice_disturbance(self) -> None:
        if self._core.is_paused and not self._connected().is_undisturbed:
            self._core.restart()
            warn("the episode under way was cut short, since its environment was used for "
                 "something else. To evaluate in another, give the agent a function that makes one")

    def _evaluate_for_best(self, episodes: int, env: EnvSource | None) -> Evaluation:
        controller = self.controller()
        returns = self.evaluate(episodes) if env is None else controller.evaluate(env, episodes)
        evaluation = Evaluation(self.steps, returns, controller)
        if evaluation.mean_return > (self._best.mean_return if self._best else -float("inf")):
            self._best = evaluation
        return evaluation

    def _run_folder(self, path: Path, evaluates: bool, stack: ExitStack) -> RunFolder:
        spec = self.env.spec
        settings = {"env": spec.id if spec else type(self.env.unwrapped).__name__,
                    "algo": self._algorithm, **self._options}
        return RunFolder(self._core, path, settings, evaluates, self._fingerprints,
                         lambda: (self._checkpoint(), self.controller()._checkpoint()), stack)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("rpg: another thread is using this agent")
        try:
            yield
        finally:
            self._lock.release()

    @contextmanager
    def _learning(self) -> Iterator[Adapter]:
        with self._alone():
            if self._is_learning:
                raise RuntimeError("rpg: learn() was called while the agent was learning")
            if self._process not in (None, os.getpid()):
                raise RuntimeError("rpg: an agent's threads do not survive a fork; pickle it, or "
                                   "save it and load it in the new process")
            adapter = self._connected()
            self._is_learning, self._process = True, os.getpid()
            adapter.closer.atexit = False  # A daemon thread may still be playing at the exit.
            try:
                yield adapter
            finally:
                self._is_learning, adapter.closer.atexit = False, True
