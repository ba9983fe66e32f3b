"""An agent in a checkpoint, whose notes are checked before anything is built from them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

from . import _core
from ._files import reading_notes, saved_spaces
from ._options import checked, values_of
from ._spaces import Spaces, size_of

# These shape what is saved, or give only the first value of something that is.
FIXED = ("hidden", "critic_hidden", "activation", "critic_activation", "history", "observer",
         "filter", "repair", "learn_std", "log_std", "relative_log_std", "observation_clip",
         "temperature", "buffer_steps", "normalise_critics")


def agent_note(algorithm: str, options: Mapping[str, Any], env_id: str | None) -> dict[str, str]:
    return {"python.agent": json.dumps({"algorithm": algorithm, "options": options, "env": env_id})}


def require_room(options: Mapping[str, Any], spaces: Spaces, size: int) -> None:
    """Refuses networks whose hidden layers alone would be larger than the file."""
    frame = size_of(spaces.observation) + size_of(spaces.action)
    inputs = size_of(spaces.observation) + options["history"] * frame
    observer = [128] if options["observer"] else []
    for widths in options["hidden"], options["critic_hidden"], observer:
        if 4 * sum(a * b for a, b in pairwise([inputs, *widths, 1])) > size:
            raise ValueError("rpg: the checkpoint's notes are damaged: they describe larger "
                             "networks than the file can hold")


@dataclass(frozen=True)
class SavedAgent:
    checkpoint: _core.Checkpoint
    spaces: Spaces
    algorithm: str
    options: dict[str, Any]
    env_id: str | None

    @classmethod
    def read(cls, checkpoint: _core.Checkpoint, size: int, name: str) -> Self:
        spaces = saved_spaces(checkpoint)
        if spaces is None or "python.agent" not in checkpoint.notes:
            raise ValueError(f"rpg: Agent.save did not write {name}; rpg.load_policy reads its "
                             "policy")
        with reading_notes():
            note = json.loads(checkpoint.notes["python.agent"])
            algorithm, env_id = note["algorithm"], note["env"]
            if algorithm not in ("ppo", "trpo", "sac") or not isinstance(env_id, str | None):
                raise TypeError(f"no agent is a {algorithm!r} on {env_id!r}")
            given = checked(algorithm, spaces.is_discrete, note["options"])
            options = values_of(_core.Options(algorithm, spaces.is_discrete, given))
        require_room(options, spaces, size)
        return cls(checkpoint, spaces, algorithm, options, env_id)

    def options_with(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        given = checked(self.algorithm, self.spaces.is_discrete, changes)
        for name in FIXED:
            if name in given and given[name] != self.options[name]:
                raise ValueError(f"rpg: {name} is {self.options[name]!r} in the saved agent, and "
                                 "cannot change")
        return {**self.options, **given}
