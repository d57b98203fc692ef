"""The system that a general filter follows, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windkf._base.arrays import Array, covariance_matrix, real_array
from windkf._base.errors import InputError
from windkf._numerics.maps import Function, NonlinearMap, vector


@dataclass(frozen=True)
class System:
    """Its matrices are read-only copies. A `linear` one takes no functions."""

    F: Array | NonlinearMap
    C: Array | NonlinearMap
    Q: Array
    R: Array
    vectorized: bool
    linear: bool

    def with_parts(self, parts: Mapping[str, Any], jacobians: Mapping[str, Function | None] | None = None) -> "System":
        """R may change its size only along with C. A new function does not inherit the old one's Jacobian."""
        states = len(self.Q)
        new: dict[str, Any] = {}
        for name, size in (("Q", states), ("R", None if "C" in parts else len(self.R))):
            if name in parts:
                new[name] = _frozen(covariance_matrix(name, parts[name], size))
        for name, rows in (("F", states), ("C", len(new.get("R", self.R)))):
            if name not in parts:
                continue
            if not callable(parts[name]):
                new[name] = _frozen(real_array(name, parts[name], (rows, states)))
            elif self.linear:
                raise InputError(
                    "this filter needs F and C as matrices; the extended, unscented and ensemble ones take functions"
                )
            else:
                new[name] = NonlinearMap(name, parts[name], rows, (jacobians or {}).get(name), self.vectorized)
        return replace(self, **new)


def system_of(
    F: ArrayLike | Function,
    C: ArrayLike | Function,
    Q: ArrayLike,
    R: ArrayLike,
    x0: ArrayLike,
    vectorized: bool = False,
    jacobians: tuple[Function | None, Function | None] = (None, None),
    linear: bool = False,
) -> tuple[System, Array]:
    """And its start."""
    start = vector("x0", x0, None)
    blank = np.empty((len(start), 0))
    parts, derivatives = {"F": F, "C": C, "Q": Q, "R": R}, dict(zip("FC", jacobians, strict=True))
    return System(blank, blank, blank, blank, vectorized, linear).with_parts(parts, derivatives), start


def _frozen(matrix: Array) -> Array:
    copy = np.array(matrix)
    copy.flags.writeable = False
    return copy
