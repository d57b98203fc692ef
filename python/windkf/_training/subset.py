"""A model with fewer sensors."""

from collections import Counter
from collections.abc import Iterable

from windkf._base.errors import InputError
from windkf._data.tables.names import some_of
from windkf._training.fitting import with_case
from windkf._training.parts import ModelParts


def cut_down(parts: ModelParts, names: Iterable[str]) -> ModelParts:
    """With only the sensors named, in that order."""
    places = {sensor.name: k for k, sensor in enumerate(parts.case.sensors)}
    wanted = Counter(map(str, [names] if isinstance(names, str) else names))
    if not wanted:
        raise InputError("names is empty, and a model needs at least one sensor")
    if unknown := [name for name in wanted if name not in places]:
        raise InputError(f"names: the model has no sensor {some_of(unknown)}; it has {some_of(places)}")
    if repeated := [name for name, count in wanted.items() if count > 1]:
        raise InputError(f"names holds {some_of(repeated)} more than once")
    sensors = tuple(parts.case.sensors[places[name]] for name in wanted)
    return with_case(parts, parts.case.model_copy(update={"sensors": sensors}))
