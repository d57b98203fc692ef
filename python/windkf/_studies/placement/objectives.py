"""The errors that a layout can be chosen to make small."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy import sparse

from windkf._base.arrays import Array
from windkf._base.checks import real_number
from windkf._base.errors import InputError
from windkf._data.site.sampling import streamwise_rows
from windkf._data.tables.names import some_of
from windkf._training.parts import FieldParts

ObjectiveName = Literal["field", "rotor", "output"]
LEAD_SECONDS = 15.0


@dataclass(frozen=True)
class Objective:
    """Whichever it is, forecasts are reported at its lead. `turbines` are those that "rotor" is for."""

    name: ObjectiveName
    turbines: list[int]
    lead_seconds: float


@dataclass(frozen=True)
class Target:
    """Quantities to be estimated. The state explains `rows` x of them, and their variances add up to `variance`."""

    rows: Array | sparse.csr_array
    variance: float

    def weight(self, modes: Array) -> Array:
        """W, for which tr(W (I - P)) is the skill of an estimate of the modes' amplitudes with error covariance P."""
        reduced = self.rows @ modes
        return np.asarray(reduced.T @ reduced / self.variance)


def checked_objective(
    parts: FieldParts, name: ObjectiveName, turbines: Sequence[str] | None, lead_seconds: float | None
) -> Objective:
    if name not in get_args(ObjectiveName):
        raise InputError(f"objective must be one of {', '.join(get_args(ObjectiveName))}, not {name!r}")
    if turbines is not None and name != "rotor":
        raise InputError(f"turbines is an option of the objective 'rotor' alone, and the objective is {name!r}")
    names = [turbine.name for turbine in parts.case.turbines]
    wanted = names if turbines is None else [turbines] if isinstance(turbines, str) else list(map(str, turbines))
    if (unknown := [one for one in wanted if one not in names]) or not wanted:
        raise InputError(f"turbines: the model has no turbine {some_of(unknown or [''])}; it has {some_of(names)}")

    # A forecast table ends in a row of zeros.
    leads = len(parts.calibration.rotor_spread) if parts.calibration else parts.forecast.leads - 1
    longest = (leads - 1) * parts.step_seconds
    lead = min(LEAD_SECONDS, longest) if lead_seconds is None else real_number("lead", lead_seconds, 0)
    if lead > longest:
        raise InputError(f"lead is {lead:g} s, but the model's forecasts tell nothing beyond {longest:g} s")
    return Objective(name, [k for k, one in enumerate(names) if one in wanted], lead)


def target_of(parts: FieldParts, objective: Objective, sensor_rows: Array) -> Target:
    match objective.name:
        case "field":
            return field_target(parts)
        case "rotor":
            return rotor_target(parts, objective.turbines, objective.lead_seconds)
        case "output":
            return _linear_target(parts, sensor_rows)


def field_target(parts: FieldParts) -> Target:
    """The streamwise wind at every point."""
    return _linear_target(parts, streamwise_rows(parts.case))


def rotor_target(parts: FieldParts, turbines: list[int], lead_seconds: float) -> Target:
    steps = lead_seconds / parts.step_seconds
    table = parts.forecast.dense(int(steps) + 2)[:, turbines]
    return Target(at_lead(table, steps), _linear_target(parts, table[0]).variance)


def at_lead(table: Array, steps: float) -> Array:
    """The entry of a table over whole steps, interpolated."""
    before, share = divmod(min(steps, len(table) - 1), 1)
    return np.asarray((1 - share) * table[int(before)] + share * table[min(int(before) + 1, len(table) - 1)])


def _linear_target(parts: FieldParts, rows: Array | sparse.csr_array) -> Target:
    return Target(rows, float(parts.dynamics.variances(sparse.csr_array(rows)).sum()))
