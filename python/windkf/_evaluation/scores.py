"""How close an estimate came to the truth."""

from dataclasses import dataclass

import numpy as np

from windkf._arrays import Array


@dataclass(frozen=True)
class Series:
    """Streamwise speeds, m/s: over (time, point), and at the rotors over (time, turbine, lead).

    In the truth, a rotor's entry is its wind at time + lead, and NaN where that lies beyond the record.
    """

    field: Array
    rotors: Array


@dataclass(frozen=True)
class Scores:
    """Skill is 1 - MSE / (the MSE of always answering the training mean): 1 is perfect, 0 no better than no sensors."""

    field_skill: float
    """Of the streamwise speed, over all points and times."""
    rotor_skill: Array
    """Over (turbine, lead)."""
    err_rel: float
    """The paper's relative error in the variance of the streamwise speed over the whole record, averaged over points."""
    err_norm: float
    """The paper's absolute error over the local mean speed, averaged over points and times."""


def score(estimate: Series, truth: Series, mean: Series) -> Scores:
    return Scores(
        field_skill=float(skill(estimate.field, truth.field, mean.field, axis=None)),
        rotor_skill=skill(estimate.rotors, truth.rotors, mean.rotors, axis=0),
        err_rel=float(relative_error(estimate.field, truth.field, mean.field)[-1].mean()),
        err_norm=float(normalized_error(estimate.field, truth.field, mean.field).mean()),
    )


def skill(estimate: Array, truth: Array, mean: Array, axis: int | None) -> Array:
    """Zero where the truth never leaves the mean."""
    error, spread = np.nansum((estimate - truth) ** 2, axis), np.nansum((mean - truth) ** 2, axis)
    return _ratio(spread - error, spread)


def relative_error(estimate: Array, truth: Array, mean: Array) -> Array:
    """err_rel at each time and point: |the integral of u^2 - (estimated u)^2| / the integral of u^2, for fluctuations."""
    true, estimated = (np.cumsum((speed - mean) ** 2, axis=0) for speed in (truth, estimate))
    return _ratio(np.abs(true - estimated), true)


def normalized_error(estimate: Array, truth: Array, mean: Array) -> Array:
    """err_norm at each time and point."""
    return _ratio(np.abs(estimate - truth), np.abs(mean))


def _ratio(top: Array, bottom: Array) -> Array:
    return np.asarray(top / np.where(bottom > 0, bottom, np.inf))
