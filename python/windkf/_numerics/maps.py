"""A system's transition and measurement, as the core takes them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windkf._base.arrays import Array, real_array

Function = Callable[[Array], ArrayLike]


@dataclass(frozen=True)
class NonlinearMap:
    """A caller's function of the state, with `rows` results. The core calls `apply` and `jacobian`."""

    name: str
    function: Function
    rows: int
    derivative: Function | None
    vectorized: bool

    def apply(self, states: Array) -> Array:
        name = f"the result of {self.name}"
        if self.vectorized:
            return real_array(name, self.function(states), (self.rows, states.shape[1]))
        results = np.empty((self.rows, states.shape[1]))
        for k, state in enumerate(states.T):
            results[:, k] = vector(name, self.function(state.copy()), self.rows)
        return results

    def jacobian(self, state: Array) -> Array:
        if self.derivative is not None:
            return real_array(f"the Jacobian of {self.name}", self.derivative(state[:, 0]), (self.rows, len(state)))
        steps = np.cbrt(np.finfo(np.float64).eps) * np.maximum(np.abs(state[:, 0]), 1)
        slopes: Array = (self.apply(state + np.diag(steps)) - self.apply(state - np.diag(steps))) / (2 * steps)
        return slopes


def vector(name: str, value: ArrayLike, length: int | None, *, allow_nan: bool = False) -> Array:
    """`value` as a vector; a single column counts as one."""
    if getattr(value, "shape", ())[1:] == (1,):
        return real_array(name, value, (length, 1), allow_nan=allow_nan)[:, 0]
    return real_array(name, value, (length,), allow_nan=allow_nan)
