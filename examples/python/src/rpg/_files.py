"""Checkpoints, and the notes that the package adds to them."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import numpy as np

from . import _core
from ._spaces import Spaces, counts_in, names_in, size_of

FilePath = str | os.PathLike[str]

CHECKPOINT = "checkpoint.safetensors"


def file_in(path: FilePath) -> Path:
    """The checkpoint that a path names. It may be the folder of a run."""
    files = [Path(path, name) for name in (CHECKPOINT, "policy.safetensors")]
    return next((file for file in files if os.path.isfile(file)), Path(path))


def read_checkpoint(path: FilePath) -> _core.Checkpoint:
    open(file_in(path), "rb").close()  # This raises Python's own error if it cannot be read.
    return _core.Checkpoint.load(file_in(path))


def with_notes(checkpoint: _core.Checkpoint, spaces: Spaces | None,
               notes: dict[str, str] | None = None) -> _core.Checkpoint:
    of_spaces = {} if spaces is None else {"python.spaces": json.dumps(asdict(spaces))}
    checkpoint.notes = {**(notes or {}), **of_spaces}
    return checkpoint


@contextmanager
def reading_notes() -> Iterator[None]:
    try:
        yield
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError,
            json.JSONDecodeError) as error:
        raise ValueError(f"rpg: the checkpoint's notes are damaged: {error!r}") from None


def saved_spaces(checkpoint: _core.Checkpoint) -> Spaces | None:
    """They are known to fit the saved policy, and so are no larger than the file."""
    note = checkpoint.notes.get("python.spaces")
    if note is None:
        return None
    with reading_notes():
        spaces = Spaces(**json.loads(note))
        Spaces.of_policy(checkpoint.policy()).require_same(spaces, flat=True)
        # These read every other entry, so that none is found missing later.
        names_in(spaces.observation, "")
        spaces.to_action(np.zeros(len(counts_in(spaces.action)) or size_of(spaces.action)))
    return spaces
