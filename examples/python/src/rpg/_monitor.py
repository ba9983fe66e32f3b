"""What `Agent.learn` does after each batch: its bar, its logs and its evaluations."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from tqdm.auto import tqdm

from ._controller import Controller
from ._files import FilePath
from ._numbers import Vector
from ._policy import Policy
from ._reports import Progress
from ._warn import warn

Listener = Callable[[Progress], object]

# TensorBoard's tags. Those that Stable-Baselines3 has too are spelt as there, to share its charts.
TAGS = {"true_return": "rollout/ep_rew_mean", "episode_length": "rollout/ep_len_mean",
        "policy_loss": "train/policy_loss", "value_loss": "train/value_loss",
        "entropy": "train/entropy", "kl": "train/approx_kl",
        "collect_seconds": "time/collect_seconds", "update_seconds": "time/update_seconds",
        **{name: f"defence/{name}" for name in (
            "corrupted_steps", "corrupted_cut", "clean_cut", "corrupted_mended", "clean_mended")}}


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The `controller` as it was after so many `steps`, and its `returns` in clean episodes."""

    steps: int
    returns: Vector
    controller: Controller

    @property
    def mean_return(self) -> float:
        return float(self.returns.mean())

    @property
    def policy(self) -> Policy:
        return self.controller.policy


def progress_bar_for(start: int, count: int, shown: bool | None, stack: ExitStack) -> Listener:
    bar = stack.enter_context(tqdm(total=count, unit="step",
                                   disable=None if shown is None else not shown))

    def show(progress: Progress) -> None:
        bar.set_postfix({"return": f"{progress.true_return:.4g}"}, refresh=False)
        bar.update(min(count, progress.steps - start) - bar.n)

    return show


def warning_once() -> Listener:
    warned = {""}

    def listen(progress: Progress) -> None:
        if progress.warning not in warned:
            warned.add(progress.warning)
            warn(progress.warning)

    return listen


class TensorBoard:
    def __init__(self, folder: FilePath, stack: ExitStack) -> None:
        try:
            from tensorboardX import SummaryWriter
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("rpg: for tensorboard_log, first pip install "
                                      "tensorboardX") from error
        self._writer: Any = stack.enter_context(SummaryWriter(str(folder), flush_secs=5))

    def write(self, progress: Progress) -> None:
        row = progress.to_dict()
        for name, tag in TAGS.items():
            if not math.isnan(value := float(row[name])):
                self._writer.add_scalar(tag, value, progress.steps)

    def add_evaluation(self, evaluation: Evaluation) -> None:
        self._writer.add_scalar("eval/mean_reward", evaluation.mean_return, evaluation.steps)
