"""The check of a plant's log, on a pandas DataFrame or an array."""

import operator
import sys
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core


class LogFinding(NamedTuple):
    """A stretch of a log in which one sensor was false.

    `fault` is gap, code, spike, erratic, frozen, saturation, offset or drift. `start` and `end` are
    the times of its first and last rows, or else their labels, and `first` and `last` are their
    positions. `error` is the reading less the estimate, where that is largest. If no other column
    can tell the fault from a real change, `mended` is false and the readings are left as they are.
    """

    sensor: Hashable
    fault: str
    start: Any
    end: Any
    first: int
    last: int
    readings: int
    error: float
    mended: bool


class CheckedLog(NamedTuple):
    """The mended table and the mask of its mended cells, both shaped as the log, and the findings.

    `pandas.DataFrame(findings)` makes a table of those.
    """

    mended: Any
    mask: Any
    findings: list[LogFinding]


def check(log: Any, *, actions: Iterable[Hashable] = (), time: Any = None, episode: Any = None,
          threads: int = 0) -> CheckedLog:
    """Says which sensors of a log were false, when and how, and estimates the true readings.

    `log` is a DataFrame or an array, with a row for each moment. It is not changed. `actions` are
    the columns that are commands to the plant. `time` is the column of the times, and by default a
    DataFrame's index or first column of dates. `episode` is a column that changes where the plant
    starts afresh. Columns of text are passed on as they are.
    """
    if isinstance(actions, (str, int)):
        actions = [actions]
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(log, pandas.Series):
        mended, mask, findings = _check_frame(log.to_frame(), actions, time, episode, threads)
        return CheckedLog(mended.iloc[:, 0].rename(log.name), mask.iloc[:, 0].rename(log.name),
                          findings)
    if pandas is not None and isinstance(log, pandas.DataFrame):
        return _check_frame(log, actions, time, episode, threads)
    return _check_array(log, actions, time, episode, threads)


def _changes(labels: NDArray[Any]) -> list[int]:
    return [int(row) + 1 for row in np.flatnonzero(labels[1:] != labels[:-1])]


def _check_array(log: Any, actions: Iterable[Any], time: Any, episode: Any,
                 threads: int) -> CheckedLog:
    if np.iscomplexobj(log):
        raise TypeError("rpg: a log must be real")
    given = np.ma.filled(np.ma.asarray(log, dtype=np.float64), np.nan)
    if given.ndim not in (1, 2):
        raise ValueError(f"rpg: a log must have shape (rows, columns), but has {given.shape}")
    table = given[:, None] if given.ndim == 1 else given

    def place(column: Any) -> int:
        if not -table.shape[1] <= operator.index(column) < table.shape[1]:
            raise ValueError(f"rpg: there is no column {column} among {table.shape[1]}")
        return operator.index(column) % int(table.shape[1])

    others = [place(column) for column in (time, episode) if column is not None]
    places = [j for j in range(table.shape[1]) if j not in others]
    commands = {place(column) for column in actions}
    times = np.empty(0) if time is None else np.array(table[:, place(time)])
    values, changed, found = _core.check(
        np.asfortranarray(table[:, places] if others else table),
        [i for i, j in enumerate(places) if j in commands], times,
        [] if episode is None else _changes(table[:, place(episode)]), threads)

    mended, mask = table.copy(), np.zeros(table.shape, dtype=bool)
    mended[:, places], mask[:, places] = values, changed
    labels = range(len(table)) if time is None else times
    findings = [LogFinding(places[j], fault, labels[first], labels[last], first, last, count, error,
                           is_mended) for j, fault, first, last, count, error, is_mended in found]
    return CheckedLog(mended.reshape(given.shape), mask.reshape(given.shape), findings)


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


def _check_frame(log: Any, actions: Iterable[Hashable], time: Any, episode: Any,
                 threads: int) -> CheckedLog:
    import pandas as pd

    names = list(log.columns)

    def place(name: Hashable) -> int:
        if names.count(name) != 1:
            raise ValueError(f"rpg: {name!r} must name one column, but they are {names}")
        return names.index(name)

    dated = [j for j, dtype in enumerate(log.dtypes) if dtype.kind == "M"]
    timed_by = [place(time)] if time is not None else [] if log.index.dtype.kind in "mM" else dated
    labels = log.iloc[:, timed_by[0]] if timed_by else pd.Series(log.index)
    has_times = bool(timed_by) or log.index.dtype.kind in "mM"
    episodes = [] if episode is None else [place(episode)]

    numbers = {j: own for j in range(len(names)) if j not in timed_by[:1] + episodes
               and (own := _numbers_of(log.iloc[:, j])) is not None}
    places, commands = list(numbers), [place(name) for name in actions]
    for j in commands:
        if j not in numbers:
            raise ValueError(f"rpg: the action {names[j]!r} holds no numbers")
    if not numbers:
        raise ValueError("rpg: the log has no column of numbers")
    values, changed, found = _core.check(
        np.array([numbers[j] for j in places]).T, [places.index(j) for j in commands],
        _seconds_of(labels) if has_times else np.empty(0),
        _changes(pd.factorize(log.iloc[:, episodes[0]].ffill())[0]) if episodes else [], threads)

    mended, mask = log.copy(), np.zeros(log.shape, dtype=bool)
    mask[:, places] = changed
    for i, j in enumerate(places):
        if changed[:, i].any():
            mended.isetitem(j, values[:, i].copy())
    findings = [LogFinding(names[places[i]], fault, labels.iloc[first], labels.iloc[last], first,
                           last, count, error, is_mended)
                for i, fault, first, last, count, error, is_mended in found]
    return CheckedLog(mended, pd.DataFrame(mask, index=log.index, columns=log.columns), findings)
