"""Puts faults into a log at random, and mends them in two simple ways."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]

# Each kind of fault, and how many of it go into one log.
KINDS = {"drift": 1, "offset": 1, "saturation": 1, "frozen": 3, "spike": 3, "code": 3, "gap": 3}


class Fault(NamedTuple):
    kind: str
    column: int
    rows: slice


def place(kind: str, taken: NDArray[np.bool_], sensors: int, rng: np.random.Generator) -> Fault:
    """Chooses a stretch of one sensor that has no other fault."""
    rows = len(taken)
    shortest, longest = {"gap": (1, 30), "code": (1, 30), "spike": (1, 2),
                         "frozen": (10, 60)}.get(kind, (rows // 20, rows // 5))
    while True:
        column, length = int(rng.integers(sensors)), int(rng.integers(shortest, longest))
        first = int(rng.integers(20, rows - length - 20))
        if kind in ("offset", "drift") and rng.random() < 0.3:
            first = rows - length
        if not taken[first - 10:first + length + 10, column].any():
            taken[first:first + length, column] = True
            return Fault(kind, column, slice(first, first + length))


def inject(truth: Table, noise: Table, rng: np.random.Generator) -> tuple[Table, list[Fault]]:
    """The first columns are the sensors, and `noise` has their deviations."""
    log, taken = truth.copy(), np.zeros(truth.shape, dtype=bool)
    faults = [place(kind, taken, len(noise), rng) for kind in KINDS for _ in range(KINDS[kind])]
    for kind, column, rows in faults:
        cells = log[rows, column]
        size = noise[column] * 5 * 12 ** rng.random() * rng.choice([-1, 1])
        if kind in ("spike", "offset"):
            cells += size
        elif kind == "drift":
            cells += size * np.arange(1, len(cells) + 1) / len(cells)
        elif kind == "saturation":
            cells[:] = np.minimum(cells, np.quantile(cells, rng.uniform(0.5, 0.9)))
        else:
            cells[:] = {"gap": np.nan, "code": rng.choice([-9999, -200, 0, 65535]),
                        "frozen": truth[rows.start - 1, column]}[kind]
    return log, faults


def held(readings: Table) -> Table:
    """The last reading in place of each NaN."""
    last = np.where(np.isnan(readings), 0, np.arange(len(readings)))
    return np.asarray(readings[np.maximum.accumulate(last)])


def rolling_median(readings: Table) -> Table:
    """The median of the five readings around each, after `held`."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(held(readings), 2, "edge"), 5)
    return np.asarray(np.median(windows, axis=1))
