"""What a Policy and a Controller have in common."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._adapter import LONGEST_AWAITED, EnvSource
from ._files import FilePath, with_notes
from ._numbers import Vector
from ._options import fault_list
from ._spaces import Spaces, size_of
from ._vector_adapter import adapt
from ._warn import warn

Core = TypeVar("Core", _core.Policy, _core.Controller)


class Actor(Generic[Core]):
    def __init__(self, core: Core, spaces: Spaces | None) -> None:
        self._core: Core = core
        self._is_flat = spaces is None
        self._spaces: Spaces = spaces or Spaces.of_policy(self._controller().policy())

    def evaluate(self, env: EnvSource, episodes: int = 10, *, sample: bool = False, seed: int = 0,
                 max_episode_steps: int | None = None, faults: str | Sequence[str] = ()) -> Vector:
        """Returns the return of each of some episodes, with no attack and no repair.

        The actions are the most likely ones, unless `sample` asks to draw them as in training.
        `faults` spoil the readings, as in "dropped,spikes:0.01". Unless you give
        `max_episode_steps`, an episode is cut after 100,000 steps, with a warning.
        """
        limit = LONGEST_AWAITED if max_episode_steps is None else max_episode_steps
        with adapt(env) as adapter:
            self._spaces.require_same(adapter.spaces, self._is_flat)
            if self._core.needs_mask and not adapter.has_masks:
                raise ValueError("rpg: the policy has learnt with action masks, but this "
                                 "environment has no action_masks()")
            returns, cut = self._controller().evaluate(adapter, fault_list(faults), episodes, limit,
                                                       sample, seed)
        if cut and max_episode_steps is None:
            warn(f"{cut} of the {episodes} episodes had not ended after {limit:,} steps, and were "
                 "cut short; give max_episode_steps")
        return np.array(returns)

    def save(self, path: FilePath) -> None:
        """Writes it as one small checkpoint, which Python and C++ can both load."""
        self._checkpoint().save(Path(path))

    def export(self, path: FilePath) -> None:
        """Writes a C99 header for a path that ends in .h, or an ONNX model for .onnx.

        Both take the flattened observation. ONNX needs the package onnx, and cannot hold an
        observer or a history.
        """
        path = Path(path)
        if path.suffix.lower() == ".h":
            content = self._core.to_c_header(self._export_options(path.stem)).encode()
        elif path.suffix.lower() == ".onnx":
            controller = self._controller()
            if controller.has_observer or controller.policy().history:
                raise ValueError("rpg: an ONNX model has no memory for an observer or a history; "
                                 "export the controller as a C header")
            from ._onnx import onnx_model

            content = onnx_model(controller.policy().describe(), self._spaces)
        else:
            raise ValueError(f"rpg: {path} must end in .h or .onnx")
        _core.replace_file(path, content)

    def __copy__(self) -> Self:
        return type(self)(self._core.copy(), None if self._is_flat else self._spaces)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.__copy__()

    def __getstate__(self) -> bytes:
        return self._checkpoint().to_bytes()

    def _controller(self) -> _core.Controller:
        core = self._core
        return core if isinstance(core, _core.Controller) else _core.Controller.of(core)

    def _checkpoint(self) -> _core.Checkpoint:
        return with_notes(self._core.checkpoint(), None if self._is_flat else self._spaces)

    def _fit_to(self, env: EnvSource | None) -> Self:
        """From now on it takes and gives members of the spaces of `env`."""
        if env is not None:
            with adapt(env) as adapter:
                self._spaces.require_same(adapter.spaces, self._is_flat)
                self._spaces, self._is_flat = adapter.spaces, False
        return self

    def _mask(self, mask: Any, batch: tuple[int, ...] = ()) -> NDArray[np.bool_]:
        """A mask as the library takes it. An empty one stands for none."""
        if mask is not None:
            return self._spaces.to_mask(mask, batch)
        if not self._core.needs_mask:
            return np.empty((*batch, 0), dtype=bool)
        warn("the policy has learnt with action masks, and without one may make a forbidden choice")
        return np.ones((*batch, size_of(self._spaces.action)), dtype=bool)

    def _export_options(self, stem: str) -> _core.ExportOptions:
        spaces, name = self._spaces, _core.identifier_from(stem)
        if spaces.is_discrete:
            return _core.ExportOptions(name, np.ravel(spaces.action["start"]).tolist(), None, False)
        return _core.ExportOptions(name, [], _core.Box(*spaces.bounds), spaces.rounds)
