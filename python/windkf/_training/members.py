"""The cases that a set's members are trained for."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from windkf._base.checks import real_number
from windkf._base.errors import InputError
from windkf._data.site.case import Case
from windkf._data.site.inputs import input_series

Yaw = float | Mapping[str, float]


def variations(
    case: Case, directions: Sequence[float], yaws: Sequence[Yaw], stopped: Sequence[str | Sequence[str]]
) -> list[Case]:
    """The case in each direction, with each yaw setting, with all turbines running and with each group stopped."""
    names = [turbine.name for turbine in case.turbines]
    settings = [yaw if isinstance(yaw, Mapping) else dict.fromkeys(names, yaw) for yaw in yaws]
    groups = [[group] if isinstance(group, str) else list(group) for group in stopped]
    for what, named in (("yaws", settings), ("stopped", groups)):
        if unknown := [name for one in named for name in one if name not in names]:
            raise InputError(f"{what}: there is no turbine {unknown[0]!r}")
    turns = [real_number("each of directions", direction) % 360 for direction in directions]
    choices = itertools.product(turns or [case.inflow.direction], settings or [{}], [[], *groups])
    return [_varied(case, *choice) for choice in choices]


def require_one_farm(cases: Sequence[Case]) -> None:
    """Members may differ in the inflow, and in each turbine's yaw and thrust, but not in thrust alone."""

    def fixed(case: Case) -> dict[str, Any]:
        turbines = [turbine.model_dump(exclude={"yaw", "ct"}) for turbine in case.turbines]
        return {"grid": case.grid, "turbines": turbines, "sensors": case.sensors}

    first = fixed(cases[0])
    for case in cases[1:]:
        if differing := [key for key, value in fixed(case).items() if value != first[key]]:
            raise InputError(f"the cases of a set must be of one farm, but their {differing[0]} differ")
    conditions = [
        (case.inflow.direction % 360, case.inflow.speed, *((t.yaw, t.ct > 0) for t in case.turbines)) for case in cases
    ]
    if len(set(conditions)) < len(cases):
        raise InputError("two members of the set have the same direction, speed, yaw and shutdowns")
    inputs = {series.name for series in input_series([turbine.name for turbine in cases[0].turbines])}
    if clashes := [sensor.name for sensor in cases[0].sensors if sensor.name in inputs]:
        raise InputError(f"sensor {clashes[0]!r} needs another name: a set takes a turbine's input by that one")
    if len({direction for direction, *_ in conditions}) > 1 and not cases[0].is_vane.any():
        raise InputError("a set of several directions needs a sensor of kind 'vane' to choose among them")


def _varied(case: Case, direction: float, yaw: Mapping[str, float], stopped: Sequence[str]) -> Case:
    content = case.model_dump()
    content["inflow"]["direction"] = direction
    for turbine in content["turbines"]:
        turbine["yaw"] = yaw.get(turbine["name"], turbine["yaw"])
        turbine["ct"] *= turbine["name"] not in stopped
    try:
        return Case.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        if fault["loc"]:
            raise InputError(f"yaws: {fault['input']!r} is no yaw: {cause.lower()}") from None
        raise InputError(f"in wind from {direction:g} degrees, {cause}") from None
