"""What a placement finds."""

from dataclasses import dataclass, field

from windkf._data.site.parts import Sensor
from windkf._model.model import Model
from windkf._studies.placement.layout import Layout
from windkf._studies.placement.path import Step
from windkf._studies.placement.study import Skills, Study


@dataclass(frozen=True)
class Choice:
    """A layout of sensors, and what it is worth."""

    model: Model
    """The model with these sensors alone, calibrated for them."""
    cost: float
    """Of the sensors that were chosen. Those that had to be kept cost nothing."""
    lead_seconds: float
    expected: Skills
    """`.field` and, for each turbine at the lead, `.rotors`: the skill to expect."""
    measured: Skills | None
    """The same on the test record, if one was given."""
    loss: float
    """The share of all candidates' expected skill for the objective that this layout gives up."""
    predicted_error: float
    """What the search makes small: the steady filter's error variance over that with no sensors."""
    counts_by_beta: dict[float, int]
    """How many candidates the convex selection kept, for each beta at which it was solved."""
    _study: Study = field(repr=False, compare=False)
    _layout: Layout = field(repr=False, compare=False)
    _steps: list[Step] = field(repr=False, compare=False)

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        """The kept ones and then the chosen ones, with the columns of a sensors table as attributes."""
        return self.model.case.sensors
