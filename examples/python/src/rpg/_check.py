"""The check of a plant's log, on a pandas DataFrame or an array."""

import operator
import sys
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._frame import Frame, changes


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
        [] if episode is None else changes(table[:, place(episode)]), threads)

    mended, mask = table.copy(), np.zeros(table.shape, dtype=bool)
    mended[:, places], mask[:, places] = values, changed
    labels = range(len(table)) if time is None else times
    findings = [LogFinding(places[j], fault, labels[first], labels[last], first, last, count, error,
                           is_mended) for j, fault, first, last, count, error, is_mended in found]
    return CheckedLog(mended.reshape(given.shape), mask.reshape(given.shape), findings)


def _check_frame(log: Any, actions: Iterable[Hashable], time: Any, episode: Any,
                 threads: int) -> CheckedLog:
    import pandas as pd

    frame = Frame(log, time, episode)
    names, labels = frame.names, frame.labels
    numbers, commands = frame.numbers(), [frame.place(name) for name in actions]
    places = list(numbers)
    for j in commands:
        if j not in numbers:
            raise ValueError(f"rpg: the action {names[j]!r} holds no numbers")
    if not numbers:
        raise ValueError("rpg: the log has no column of numbers")
    values, changed, found = _core.check(
        np.array([numbers[j] for j in places]).T, [places.index(j) for j in commands],
        frame.seconds(), frame.breaks(), threads)

    mended, mask = log.copy(), np.zeros(log.shape, dtype=bool)
    mask[:, places] = changed
    for i, j in enumerate(places):
        if changed[:, i].any():
            mended.isetitem(j, values[:, i].copy())
    findings = [LogFinding(names[places[i]], fault, labels.iloc[first], labels.iloc[last], first,
                           last, count, error, is_mended)
                for i, fault, first, last, count, error, is_mended in found]
    return CheckedLog(mended, pd.DataFrame(mask, index=log.index, columns=log.columns), findings)
