"""The learners' keywords.

They have the names of the C++ options, with `critic.hidden` written as `critic_hidden`. The manual
explains each, and `Agent.options` shows the values in use.
"""

import difflib
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np

from . import _core

Activation = Literal["tanh", "relu", "elu"]
Attack = Literal["none", "flip", "flip-steps", "noise", "spike", "nan", "state", "burst", "stall",
                 "outage", "oppose", "lurk"]


class CommonOptions(TypedDict, total=False):
    seed: int
    threads: int
    discount: float
    batch_steps: int
    max_episode_steps: int
    # The networks
    hidden: Sequence[int]
    activation: Activation
    observation_clip: float
    critic_hidden: Sequence[int]
    critic_activation: Activation
    critic_learning_rate: float
    # The defences
    filter: Literal["guard", "fpg", "none"]
    max_pull: float
    reward_range: Sequence[float]
    patience: int
    repair: bool
    deterministic_reward: bool
    # Corruption to test them with
    attack: Attack
    eps: float
    delta: float
    outage: Sequence[int]
    faults: str | Sequence[str]


class OnPolicyOptions(CommonOptions, total=False):
    gae_lambda: float
    anneal_steps: int
    normalise_observations: bool
    filter_eps: float
    cg_steps: int
    cg_damping: float
    critic_epochs: int
    critic_minibatch: int
    critic_l2: float
    critic_lambda: float
    critic_scale_decay: float
    # Only for a Box of actions
    log_std: float | None
    learn_std: bool
    relative_log_std: float


class TrpoOptions(OnPolicyOptions, total=False):
    """The keywords of `Trpo`."""

    max_kl: float
    backtrack_factor: float
    max_backtracks: int


class PpoOptions(OnPolicyOptions, total=False):
    """The keywords of `Ppo`."""

    clip: float
    epochs: int
    minibatch: int
    learning_rate: float
    max_gradient_norm: float
    entropy_bonus: float
    target_kl: float
    recompute_advantages: bool


class SacOptions(CommonOptions, total=False):
    """The keywords of `Sac`."""

    buffer_steps: int
    warmup_steps: int
    updates_per_step: float
    policy_delay: int
    minibatch: int
    learning_rate: float
    temperature: float
    learn_temperature: bool
    target_entropy: float
    critic_target_rate: float
    critic_max_error: float


def plain(value: Any) -> Any:
    """The value in the types that JSON has. A whole float such as 1e6 becomes an int."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [plain(element) for element in value]
    is_whole = isinstance(value, float) and abs(value) < 2**53 and value.is_integer()
    return int(value) if is_whole else value


def resolve(algorithm: str, discrete: bool, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of a learner: the defaults, with the given ones on top."""
    options: dict[str, Any] = _core.default_options(algorithm, discrete)
    for name in given.keys() - options.keys():
        if name in _core.default_options(algorithm, False):
            raise TypeError(f"rpg: the option {name!r} is only for a Box of actions")
        similar = difflib.get_close_matches(name, options, n=1)
        hint = f"did you mean {similar[0]!r}?" if similar else f"it has {', '.join(options)}"
        raise TypeError(f"rpg: {algorithm.title()} has no option {name!r}; {hint}")

    # These two follow others unless they are given, as they do on the command line.
    if given.get("filter") == "fpg" and "eps" in given:
        options["filter_eps"] = given["eps"]
    if given.get("filter") == "none" and algorithm == "sac":
        options["critic_max_error"] = math.inf
    options = {name: plain(value) for name, value in {**options, **given}.items()}
    if isinstance(options["faults"], str):
        options["faults"] = options["faults"].split(",") if options["faults"] else []
    return options
