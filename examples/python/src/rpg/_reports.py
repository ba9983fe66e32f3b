"""What training reports."""

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _core


@dataclass(frozen=True, slots=True)
class Finding:
    """How often one reading, or the reward, showed one anomaly.

    `channel` is the place of the reading in the flattened observation, or None for the reward.
    `anomaly` is not_finite, far_out, stuck, out_of_range, surprising or luck_or_attack. `steps`
    showed it. `mended` is False if the values were only reported, and kept.
    """

    channel: int | None
    anomaly: str
    steps: int
    mended: bool = field(repr=False)

    def describe(self, steps: int) -> str:
        """A sentence about it, as a share of so many steps."""
        return _core.describe_finding(self.channel, self.anomaly, self.steps, steps)


@dataclass(frozen=True, slots=True)
class Cut:
    """An episode that the filter gave less weight.

    `episode` is its place in the batch, `kept` the mean weight of its steps from 0 to 1, and
    `reasons` the rules that it broke.
    """

    episode: int
    kept: float
    reasons: list[str] = field(hash=False)


@dataclass(frozen=True, slots=True, eq=False)
class Report:
    """What one update did.

    outcome: stepped, stored, no_gradient, no_improvement, nothing_kept or not_finite.
    kl: How far the policy moved, as the mean of KL(old || new).
    weights: The filter's weight for each step of the batch.
    cuts: The episodes that lost weight, and why.
    earlier_cuts: Those that Sac cut in hindsight. Number -1 is the last before this batch.
    replaced_readings: For each sensor, how many readings the observer replaced, if there is one.
    warning: Empty, except once if what the defences remove can change which policy is best.
    findings: What repair found in this batch.
    """

    outcome: str
    kl: float
    weights: NDArray[np.float32] = field(repr=False)
    cuts: list[Cut]
    earlier_cuts: list[Cut]
    replaced_readings: list[int]
    warning: str
    findings: list[Finding]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Progress:
    """Where training stands after one batch and its update.

    iteration, steps, episodes: The counts so far. Each stretch of a long episode counts as one.
    true_return: The batch's mean return as the environment gave it, before `attack` and `faults`.
    episode_length: The mean steps of its episodes.
    policy_loss: Minus the surrogate's gain, or for Sac the mean of alpha log pi - Q.
    value_loss: The critic's mean squared error, in the units of the reward.
    entropy: The policy's, in nats. These three are NaN if nothing was learnt.
    corrupted_steps: The number of the batch's steps that `attack` or `faults` changed.
    corrupted_cut, clean_cut: The share of the weight of those, and of the others, that was cut.
    corrupted_mended, clean_mended: The share of each that repair changed.
    collect_seconds, update_seconds: The time spent playing the batch, and learning from it.
    warning: The report's warning, or the likely cause if training has not worked for a while.
    report: What the update did.
    """

    iteration: int
    steps: int
    episodes: int
    true_return: float
    episode_length: float
    policy_loss: float
    value_loss: float
    entropy: float
    corrupted_steps: int
    corrupted_cut: float
    clean_cut: float
    corrupted_mended: float
    clean_mended: float
    collect_seconds: float
    update_seconds: float
    warning: str
    report: Report

    @classmethod
    def _of(cls, values: dict[str, Any]) -> Self:
        report = values["report"]
        for name, kind in ("cuts", Cut), ("earlier_cuts", Cut), ("findings", Finding):
            report[name] = [kind(*members) for members in report[name]]
        return cls(**{**values, "report": Report(**report)})

    def to_dict(self) -> dict[str, int | float | str]:
        """Its numbers and texts, with the report's `kl` and `outcome`, as one row of a table."""
        own = {each.name: getattr(self, each.name) for each in fields(self)[:-1]}
        return {**own, "kl": self.report.kl, "outcome": self.report.outcome}

    def __repr__(self) -> str:
        numbers = ("true_return", "episode_length", "policy_loss", "value_loss", "entropy")
        shown = ", ".join(f"{name}={getattr(self, name):.4g}" for name in numbers)
        return (f"Progress(iteration={self.iteration}, steps={self.steps}, {shown}, "
                f"outcome={self.report.outcome!r})")
