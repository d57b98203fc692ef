"""Reading small log files in tests."""

import numpy as np

from windkf._data.logs.read_options import ReadOptions
from windkf._data.logs.readings import open_readings
from windkf._data.site.parts import Sensor


def sensor(name, kind="pressure", **fields):
    return Sensor(name=name, kind=kind, x=0, y=0, noise=0.1, **fields)


SENSORS = [sensor("mast_1", "wind"), sensor("p_1")]


def read(path, sensors=SENSORS, step=2.5, **options):
    readings = open_readings(path if isinstance(path, list) else [path], sensors, step, ReadOptions(**options))
    blocks = list(readings.blocks())
    return readings.epoch, np.concatenate([b.time for b in blocks]), np.vstack([b.values for b in blocks])
