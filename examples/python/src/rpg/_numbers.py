"""Numbers as users give them."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def as_floats(value: Any) -> Vector:
    """An array of doubles, with NaN for whatever is masked, None or pandas.NA."""
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, as_floats(value.data))
    numbers = np.asarray(value)
    if numbers.dtype == object and (pandas := sys.modules.get("pandas")):
        numbers = np.where(pandas.isna(numbers), np.nan, numbers)
    return numbers.astype(np.float64)


def count_of_steps(name: str, steps: float) -> int:
    if not 1 <= steps <= 1e15:
        raise ValueError(f"rpg: {name} is {steps}, but must be in [1, 1e15]")
    return int(np.ceil(steps))
