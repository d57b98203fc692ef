"""The choices that training offers."""

from dataclasses import dataclass
from typing import Literal, get_args

from windkf._errors import InputError
from windkf._filters.options import real_number

PriorName = Literal["matched", "white"]
PressureName = Literal["fitted", "poisson"]
BaseFlowName = Literal["record", "wake"]


@dataclass(frozen=True)
class TrainOptions:
    """`windkf.train` explains each."""

    prior: PriorName = "matched"
    pressure: PressureName = "fitted"
    base_flow: BaseFlowName | None = None
    viscosity: float | None = None
    noise_scale: float = 1.0

    def __post_init__(self) -> None:
        _require_choice("prior", self.prior, PriorName)
        _require_choice("pressure", self.pressure, PressureName)
        if self.base_flow is not None:
            _require_choice("base_flow", self.base_flow, BaseFlowName)
        if self.viscosity is not None:
            real_number("viscosity", self.viscosity, 0)
        real_number("noise_scale", self.noise_scale, 1e-6)


def _require_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")
