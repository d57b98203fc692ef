"""The choices that training offers."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

from windkf._base.checks import real_number
from windkf._base.errors import InputError

PriorName = Literal["matched", "colored", "white"]
PressureName = Literal["fitted", "poisson", "learned"]
BaseFlowName = Literal["record", "wake"]

_OF_COMPLETION = "points", "variances", "alpha", "omega", "time_limit", "warm_start"


@dataclass(frozen=True)
class TrainOptions:
    """`windkf.train` explains each. All are JSON values, since a model keeps them."""

    prior: PriorName = "matched"
    pressure: PressureName | None = None
    base_flow: BaseFlowName | None = None
    viscosity: float | None = None
    noise_scale: float = 1.0
    step_seconds: float | None = None
    points: str | None = None
    variances: str | None = None
    alpha: float | None = None
    omega: float | None = None
    time_limit: float | None = None
    warm_start: str | None = None
    reuse: str | None = None
    large: bool | None = None
    reader: str | None = None

    def __post_init__(self) -> None:
        _require_choice("prior", self.prior, PriorName)
        if self.pressure is not None:
            _require_choice("pressure", self.pressure, PressureName)
        if self.reader is not None and self.pressure not in (None, "learned"):
            raise InputError(f"reader is an option of the pressure 'learned' alone, and that is {self.pressure!r}")
        if self.base_flow is not None:
            _require_choice("base_flow", self.base_flow, BaseFlowName)
        if self.viscosity is not None:
            object.__setattr__(self, "viscosity", real_number("viscosity", self.viscosity, 0))
        object.__setattr__(self, "noise_scale", real_number("noise_scale", self.noise_scale, 1e-6))
        for name in self._given("step_seconds", "alpha", "omega", "time_limit"):
            object.__setattr__(self, name, real_number(name, getattr(self, name), 1e-6))

        if self.prior != "colored" and (stray := self._given(*_OF_COMPLETION, "reuse")):
            raise InputError(f"{stray[0]} is an option of the prior 'colored' alone, and the prior is {self.prior!r}")
        if self.reuse is not None and (stray := self._given(*_OF_COMPLETION)):
            raise InputError(f"{stray[0]} has no effect with reuse, which takes its noise from another model")
        if self.points is not None and self.variances is not None:
            raise InputError("give points or variances, not both: a table of variances names its own points")
        if self.large not in (None, True, False):
            raise InputError(f"large must be True, False or None, not {self.large!r}")
        if self.large and not self.allows_large:
            raise InputError("a large model has the matched prior and the fitted pressure map; the paper's are dense")

    @property
    def allows_large(self) -> bool:
        return self.prior == "matched" and self.pressure != "poisson"

    def settled(self, *, has_record: bool, has_barometers: bool) -> "TrainOptions":
        """With the way of reading pressure named. Barometers with no record can only be read by the learned reader."""
        is_learned = self.reader is not None or (has_barometers and not has_record)
        return replace(self, pressure=self.pressure or ("learned" if is_learned else "fitted"))

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]


def _require_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")
