"""From the keywords that a user gives to the options of a learner.

The keywords are the names of the C++ options, with `critic.hidden` written as `critic_hidden`.
"""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core

# Stable-Baselines3's names for options that have another here.
SB3_NAMES = {"n_steps": "batch_steps", "batch_size": "minibatch", "n_epochs": "epochs",
             "gamma": "discount", "clip_range": "clip", "ent_coef": "entropy_bonus",
             "max_grad_norm": "max_gradient_norm", "buffer_size": "buffer_steps",
             "learning_starts": "warmup_steps", "tau": "critic_target_rate",
             "gradient_steps": "updates_per_step", "train_freq": "batch_steps",
             "policy_kwargs": "hidden", "net_arch": "hidden", "activation_fn": "activation",
             "cg_max_steps": "cg_steps", "n_critic_updates": "critic_epochs"}
SB3_NAMES_IN = {"sac": {"ent_coef": "temperature"},
                "trpo": {"target_kl": "max_kl", "batch_size": "critic_minibatch"}}


def plain(value: Any) -> Any:
    """The value in the types that JSON has. A whole float such as 1e6 becomes an int."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [plain(element) for element in value]
    is_whole = isinstance(value, float) and abs(value) < 2**53 and value.is_integer()
    return int(value) if is_whole else value


def fault_list(faults: str | Sequence[str]) -> list[str]:
    """The faults of a list, or of one text with commas between them."""
    return faults.split(",") if faults and isinstance(faults, str) else list(faults)


def values_of(options: _core.Options) -> dict[str, Any]:
    return {keyword.name: plain(keyword.value) for keyword in options.keywords()}


def checked(algorithm: str, discrete: bool, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given options under their own names, as `_core.Options` takes them."""
    keywords = _core.Options(algorithm, discrete, {}).keywords()
    names = [keyword.name for keyword in keywords]
    aliases = {keyword.alias: keyword.name for keyword in keywords if keyword.alias}
    for name in given.keys() - {*names, *aliases}:
        if name in values_of(_core.Options(algorithm, False, {})):
            raise TypeError(f"rpg: the option {name!r} is only for a Box of actions")
        ours = {**SB3_NAMES, **SB3_NAMES_IN.get(algorithm, {})}.get(name, "")
        similar = [ours] if ours in names else difflib.get_close_matches(name, names, n=1)
        hint = f"did you mean {similar[0]!r}?" if similar else f"it has {', '.join(names)}"
        hint = "give it to learn()" if name == "tensorboard_log" else hint
        owner = "learn_offline" if algorithm == "offline" else algorithm.title()
        raise TypeError(f"rpg: {owner} has no option {name!r}; {hint}")
    for alias, name in aliases.items():
        if alias in given and name in given:
            raise TypeError(f"rpg: {alias!r} is another name for {name!r}; give only one")

    options = {aliases.get(name, name): plain(value) for name, value in given.items()}
    if isinstance(options.get("faults"), str):
        options["faults"] = fault_list(options["faults"])
    return options


def without_effect(algorithm: str, discrete: bool, options: Mapping[str, Any]) -> list[str]:
    """A sentence on each option that differs from its default, but that nothing reads."""
    given = checked(algorithm, discrete, options)
    unused = [keyword for keyword in _core.Options(algorithm, discrete, given).keywords()
              if keyword.unused and keyword.name in given]
    others = {name: given[name] for name in given.keys() - {keyword.name for keyword in unused}}
    usual = values_of(_core.Options(algorithm, discrete, others))
    return [f"{keyword.name} has no effect, since {keyword.unused}"
            for keyword in unused if keyword.value != usual[keyword.name]]
