"""Wide tables, whose plain lines are parsed whole."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import windkf
from windkf._data.logs.readings import open_readings
from windkf._data.site.parts import Sensor

SENSORS = [Sensor(name=f"s{k}", kind="speed", x=k, y=0, noise=0.1) for k in range(400)]


@pytest.fixture
def table(random):
    values = (8 + random.standard_normal((600, 400))).round(2)
    values[random.random(values.shape) < 0.2] = np.nan
    header = ",".join(["time", *(sensor.name for sensor in SENSORS)])
    return values, [header, *(f"{k},{','.join(map(str, row))}".replace("nan", "") for k, row in enumerate(values))]


def read(path, lines):
    path.write_text("\n".join(lines) + "\n")
    return np.vstack([block.values for block in open_readings([path], SENSORS, 1.0).blocks()])


@pytest.mark.parametrize(
    "change",
    [
        lambda lines: lines,
        lambda lines: [line.replace(",", "\t") for line in lines],
        lambda lines: [line.replace(",", ";").replace(".", ",") for line in lines],
        lambda lines: [*lines[:400], "# a remark", lines[0], *lines[400:]],
        lambda lines: [*lines[:300], *(line.replace(",,", ",n/a,") for line in lines[300:])],
    ],
    ids=["plain", "tabs", "decimal commas", "joined", "words"],
)
def test_they_give_the_numbers_that_were_written(table, tmp_path, change):
    values, lines = table
    assert_array_equal(read(tmp_path / "wide.csv", change(lines)), values)


def test_a_fault_after_plain_lines_is_named_by_its_own(table, tmp_path):
    _, lines = table
    lines[520] = lines[520].rpartition(",")[0] + ",broken"
    with pytest.raises(windkf.InputError, match="line 521, column 's399'"):
        read(tmp_path / "wide.csv", lines)
