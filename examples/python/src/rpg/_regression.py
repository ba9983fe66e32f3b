"""Robust linear regression on NumPy arrays and pandas DataFrames."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._numbers import as_floats


def _is_pandas(table: Any) -> bool:
    return hasattr(table, "iloc")


def _numbers(table: Any) -> NDArray[np.float64]:
    """An array, a Series or a DataFrame as floats, with NaN for whatever is missing."""
    if _is_pandas(table) and table.ndim == 2 and table.shape[1] > 0:
        return np.column_stack([_numbers(column) for _, column in table.items()])
    if np.iscomplexobj(table):
        raise TypeError("rpg: x and y must be real")
    if not _is_pandas(table):
        return as_floats(np.ma.asarray(table))
    try:
        return np.where(table.isna(), np.nan, table.to_numpy()).astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"rpg: the column {table.name!r} must hold numbers: {error}") from None


@dataclass(frozen=True, eq=False)
class Fit:
    """The linear model y ≈ x @ weights + intercept.

    `kept` has the indices of the rows that it rests on. `doubt` is None, or the reason not to rely
    on it: no_rows, too_many_outliers, lost_weight or ill_conditioned.

    `noise` is the standard deviation of a target about the model. A standard error is infinite for
    a weight that the data leave open. `dropped_directions` counts the combinations of features that
    never vary. `names` has the columns of x, if that was a DataFrame.
    """

    weights: NDArray[np.float64]
    intercept: float
    kept: NDArray[np.intp]
    doubt: str | None
    noise: float = np.nan
    standard_errors: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    intercept_error: float = 0
    dropped_directions: int = 0
    names: tuple[Hashable, ...] | None = None

    @property
    def trusted(self) -> bool:
        """Whether there is no doubt."""
        return self.doubt is None

    def predict(self, x: Any) -> Any:
        """The model's value for each row of x.

        A DataFrame gives a Series. Its columns are found by name, if the fit has names.
        """
        if _is_pandas(x) and x.ndim == 2 and self.names not in (None, tuple(x.columns)):
            if missing := [name for name in self.names or () if name not in x.columns]:
                raise ValueError(f"rpg: x lacks the columns {missing}")
            x = x[list(self.names or ())]
        features = _numbers(x)
        if features.shape[1:] != self.weights.shape:
            raise ValueError(f"rpg: x must have shape (samples, {len(self.weights)}), but it has "
                             f"{features.shape}")
        values = features @ self.weights + self.intercept
        if not _is_pandas(x):
            return values
        import pandas as pd

        return pd.Series(values, index=x.index)

    def to_frame(self) -> Any:
        """A DataFrame of the weights and their standard errors, with any intercept first."""
        import pandas as pd

        table = pd.DataFrame({"weight": [self.intercept, *self.weights],
                              "standard_error": [self.intercept_error, *self.standard_errors]},
                             index=["(intercept)", *(self.names or range(len(self.weights)))])
        return table if self.intercept or self.intercept_error else table.iloc[1:]


def sever(x: ArrayLike, y: ArrayLike, *, intercept: bool = False, ridge: float = 0,
          eps: float | None = None, noise: float | None = None, seed: int = 0) -> Fit:
    """Fits least squares to the rows that SEVER (Diakonikolas et al., 2019) keeps.

    `x` has a row for each sample, and `y` a number. Rows that are not finite are left out. It needs
    no settings for loud outliers. For quiet ones, give either `eps`, a bound on the corrupt share
    of the rows, or `noise`, a bound on the deviation of a clean target. A fit that is not trusted
    comes with a RuntimeWarning.
    """
    features, targets = _numbers(x), _numbers(y)
    if features.ndim != 2 or targets.shape != features.shape[:1]:
        raise ValueError("rpg: x must have shape (samples, features) and y (samples,), but they "
                         f"have {features.shape} and {targets.shape}")
    index = getattr(x, "index") if _is_pandas(x) else None
    if index is not None and _is_pandas(y) and not index.equals(getattr(y, "index")):
        warnings.warn("rpg: x and y have different indexes, and their rows are paired by position",
                      RuntimeWarning, stacklevel=2)
    if eps is not None and noise is not None:
        raise ValueError("rpg: eps and noise belong to different rules; give only one")
    fit = _core.sever(np.asfortranarray(features), np.ascontiguousarray(targets), bool(intercept),
                      ridge, eps, noise, seed)
    if fit.doubt is not None:
        warnings.warn(f"rpg: the fit is not trusted: {fit.doubt}", RuntimeWarning, stacklevel=2)
    errors = np.array(fit.standard_errors) if len(fit.kept) else np.full(len(fit.weights), np.inf)
    return Fit(np.array(fit.weights), fit.intercept, np.array(fit.kept, dtype=np.intp), fit.doubt,
               fit.noise, errors, fit.intercept_error,
               fit.dropped_directions, tuple(getattr(x, "columns")) if _is_pandas(x) else None)
