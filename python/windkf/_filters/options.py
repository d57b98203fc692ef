"""From Python's arguments to the core's options."""

import math
import numbers
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import DTypeLike

from windkf._errors import InputError

if TYPE_CHECKING:
    from windkf import _core


def is_single_precision(dtype: DTypeLike) -> bool:
    try:
        if np.dtype(dtype) in (np.float32, np.float64):
            return bool(np.dtype(dtype) == np.float32)
    except TypeError:
        pass
    raise InputError(f"dtype must be 'float64' or 'float32', not {dtype!r}")


def whole_number(name: str, value: object, least: int, most: int = 2**31 - 1) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def real_number(name: str, value: object, least: float = -math.inf) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value) or float(value) < least:
        bound = f" of at least {least:g}" if least > -math.inf else ""
        raise InputError(f"{name} must be a finite number{bound}, not {value!r}")
    return float(value)


def set_ensemble(
    options: "_core.EnsembleOptions", members: int | None, inflation: float | None, square_root: bool, seed: int
) -> None:
    """None leaves an option as it is."""
    if members is not None:
        options.members = whole_number("members", members, 2, 1_000_000)
    if inflation is not None:
        options.inflation = real_number("inflation", inflation, 1)
    options.square_root = bool(square_root)
    options.seed = whole_number("seed", seed, 0, 2**64 - 1)
