"""Robust linear regression on NumPy arrays."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core


@dataclass(frozen=True, eq=False)
class Fit:
    """The linear model y ≈ x @ weights + intercept.

    `kept` has the indices of the rows that it rests on. `doubt` is None, or the reason not to rely
    on it: no_rows, too_many_outliers or lost_weight.
    """

    weights: NDArray[np.float64]
    intercept: float
    kept: NDArray[np.intp]
    doubt: str | None

    @property
    def trusted(self) -> bool:
        """Whether there is no doubt."""
        return self.doubt is None


def sever(x: ArrayLike, y: ArrayLike, *, intercept: bool = False, ridge: float = 0,
          eps: float | None = None, noise: float | None = None, seed: int = 0) -> Fit:
    """Fits least squares to the rows that SEVER (Diakonikolas et al., 2019) keeps.

    `x` has a row for each sample, and `y` a number. Rows that are not finite are left out. It needs
    no settings for loud outliers. For quiet ones, give either `eps`, a bound on the corrupt share
    of the rows, or `noise`, a bound on the deviation of a clean target. A fit that is not trusted
    comes with a RuntimeWarning.
    """
    if np.iscomplexobj(x) or np.iscomplexobj(y):
        raise TypeError("rpg: x and y must be real")
    features, targets = (np.ma.filled(np.ma.asarray(a, dtype=np.float64), np.nan) for a in (x, y))
    if features.ndim != 2 or targets.shape != features.shape[:1]:
        raise ValueError("rpg: x must have shape (samples, features) and y (samples,), but they "
                         f"have {features.shape} and {targets.shape}")
    if eps is not None and noise is not None:
        raise ValueError("rpg: eps and noise belong to different rules; give only one")
    fit = _core.sever(np.asfortranarray(features), np.ascontiguousarray(targets), bool(intercept),
                      ridge, eps, noise, seed)
    if fit.doubt is not None:
        warnings.warn(f"rpg: the fit is not trusted: {fit.doubt}", RuntimeWarning, stacklevel=2)
    return Fit(np.array(fit.weights), fit.intercept, np.array(fit.kept, dtype=np.intp), fit.doubt)
