"""Checks of a caller's arguments."""

import math
import numbers

import numpy as np
from numpy.typing import DTypeLike

from windkf._base.errors import InputError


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
