"""The folder that `rpg train` would write, for an agent in Python."""

import json
import math
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from . import _core
from ._files import CHECKPOINT
from ._monitor import Evaluation
from ._reports import Progress


def as_toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    is_infinite = isinstance(value, float) and math.isinf(value)
    return str(value) if is_infinite else json.dumps(value, ensure_ascii=False)


def fingerprint(file: Path) -> bytes | None:
    """The start of a checkpoint, which has the checksum of the rest."""
    try:
        with open(file, "rb") as opened:
            return opened.read(42)
    except (FileNotFoundError, NotADirectoryError):
        return None


class RunFolder:
    """It carries on a run only from a checkpoint whose fingerprint is `known`, and adds to those.

    `checkpoints` gives those of the whole agent and of its controller.
    """

    SECONDS_BETWEEN_SAVES = 5

    def __init__(self, learner: _core.Learner, path: Path, settings: dict[str, Any],
                 evaluates: bool, known: set[bytes],
                 checkpoints: Callable[[], tuple[_core.Checkpoint, _core.Checkpoint]],
                 stack: ExitStack) -> None:
        self._learner, self._path, self._known, self._checkpoints = (learner, path, known,
                                                                     checkpoints)
        text = "".join(f"{name.replace('_', '-')} = {as_toml(value)}\n"
                       for name, value in settings.items() if value is not None)
        self._files = _core.RunFolder()
        self._files.open(learner, path, text, fingerprint(path / CHECKPOINT) in known, evaluates)
        stack.callback(self._files.close)
        self._save()
        stack.callback(self._save)

    def write(self, progress: Progress) -> None:
        self._files.write(self._learner)
        if self._files.is_save_due(self.SECONDS_BETWEEN_SAVES):
            self._save()

    def add_evaluation(self, evaluation: Evaluation) -> None:
        self._files.add_evaluation(self._learner, evaluation.returns,
                                   evaluation.controller._checkpoint())

    def _save(self) -> None:
        self._files.save(*self._checkpoints())
        self._known.add(fingerprint(self._path / CHECKPOINT) or b"")
