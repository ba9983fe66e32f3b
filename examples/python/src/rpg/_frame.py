"""The columns of a pandas DataFrame that holds a plant's log."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


def changes(labels: NDArray[Any]) -> list[int]:
    return [int(row) + 1 for row in np.flatnonzero(labels[1:] != labels[:-1])]


def _numbers_of(column: Any) -> NDArray[np.float64] | None:
    """A column's numbers, with NaN for a word among them, or None if it is a column of text."""
    import pandas as pd

    if pd.api.types.is_complex_dtype(column):
        raise TypeError(f"rpg: a log must be real, but {column.name!r} is not")
    if pd.api.types.is_object_dtype(column) or isinstance(column.dtype, pd.StringDtype):
        numbers = pd.to_numeric(column, errors="coerce")
        words = column[numbers.isna() & column.notna()].astype(str)
        near = words[words.str.match(r"[^A-Za-z]*\d")]
        if near.str.fullmatch(r"\s*[-+]?[\d.]*\d,\d+\s*").any():
            raise ValueError(f"rpg: {column.name!r} has numbers with commas, as text; give "
                             "pandas.read_csv its `decimal` or `thousands`")
        if numbers.count() <= max(len(near), len(words) / 20):
            return None
        if len(near):
            raise ValueError(f"rpg: {column.name!r} has {near.iloc[0]!r}, which is no plain number")
        column = numbers
    if not pd.api.types.is_numeric_dtype(column) or column.isna().all():
        return None
    return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))


def _seconds_of(times: Any) -> NDArray[np.float64]:
    import pandas as pd

    if times.dtype.kind in "mM":
        times = (times - times.min()).dt.total_seconds()
    if not pd.api.types.is_numeric_dtype(times):
        raise ValueError(f"rpg: the times in {times.name!r} are text; use pandas.to_datetime")
    return np.array(times.to_numpy(dtype=np.float64, na_value=np.nan))


class Frame:
    """A log, with the columns that give its times and its episodes."""

    def __init__(self, log: Any, time: Any, episode: Any) -> None:
        import pandas as pd

        self._log = log
        self.names: list[Hashable] = list(log.columns)
        has_dated_index = log.index.dtype.kind in "mM"
        dated = [j for j, dtype in enumerate(log.dtypes) if dtype.kind == "M"]
        timed_by = [self.place(time)] if time is not None else [] if has_dated_index else dated[:1]
        self._episodes = [] if episode is None else [self.place(episode)]
        self._others = timed_by + self._episodes
        self._has_times = bool(timed_by) or has_dated_index
        self.labels = log.iloc[:, timed_by[0]] if timed_by else pd.Series(log.index)

    def place(self, name: Hashable) -> int:
        if self.names.count(name) != 1:
            raise ValueError(f"rpg: {name!r} must name one column, but they are {self.names}")
        return self.names.index(name)

    def numbers(self, places: Iterable[int] | None = None) -> dict[int, NDArray[np.float64]]:
        """Those of some columns that hold numbers. The times and the episodes are left out."""
        return {j: own for j in (range(len(self.names)) if places is None else places)
                if j not in self._others and (own := _numbers_of(self._log.iloc[:, j])) is not None}

    def seconds(self) -> NDArray[np.float64]:
        """Each row's time. It is empty if the log has none."""
        return _seconds_of(self.labels) if self._has_times else np.empty(0)

    def breaks(self) -> list[int]:
        """The rows that belong to another episode than the row above."""
        import pandas as pd

        if not self._episodes:
            return []
        return changes(pd.factorize(self._log.iloc[:, self._episodes[0]].ffill())[0])
