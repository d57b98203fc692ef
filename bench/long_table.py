"""Read a month of 1 Hz logs from 10 turbines, as one long Parquet table, through to the model's steps.

timings.py runs each reading in a process of its own, beside pandas reading and pivoting the same file.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

TURBINES = [f"WTG{k:02}" for k in range(1, 11)]
COLUMNS = {"wind_speed": "nacelle", "power": "power", "heading": "vane"}
DAY = 86_400


def speed_of(second: np.ndarray, turbine: np.ndarray) -> np.ndarray:
    return np.round(6 + turbine / 5 + np.sin(second / 37), 2)


def write(path: Path, days: int, order: str) -> None:
    import pyarrow as arrow
    from pyarrow import parquet

    count, writer = days * DAY * len(TURBINES), None
    for first in range(0, count, 1_000_000):
        rows = np.arange(first, min(first + 1_000_000, count))
        second, turbine = divmod(rows, len(TURBINES)) if order == "time" else divmod(rows, days * DAY)[::-1]
        speed = speed_of(second, turbine)
        table = arrow.table(
            {
                "timestamp": arrow.array((1_709_251_200 + second) * 10**9, arrow.timestamp("ns", "UTC")),
                "turbine": arrow.array(TURBINES).take(turbine),
                "wind_speed": speed,
                "power": np.round(3000 * speed**3),
                "heading": np.round(20 * np.sin(second / 900) % 360, 1),
                "rotor_speed": np.round(speed * 1.3, 1),
            }
        )
        writer = writer or parquet.ParquetWriter(path, table.schema)
        writer.write_table(table)
    writer.close()


def with_windkf(path: Path) -> float:
    from windkf._data.logs.readings import open_readings
    from windkf._data.site.parts import Sensor

    sensors = [
        Sensor(name=f"{name} {column}", kind=kind, x=0, y=0, noise=1, column=column, rows={"turbine": name})
        for name in TURBINES
        for column, kind in COLUMNS.items()
    ]
    return sum(block.values[:, -len(COLUMNS)].sum() for block in open_readings([path], sensors, 1.0).blocks())


def with_pandas(path: Path) -> float:
    import pandas as pd

    table = pd.read_parquet(path, columns=["timestamp", "turbine", *COLUMNS])
    return table.pivot(index="timestamp", columns="turbine")["wind_speed", TURBINES[-1]].sum()


READERS = {"windkf": with_windkf, "pandas": with_pandas}


def peak_megabytes() -> float:
    """Of this process alone: getrusage would count the parent's too."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return int(line.split()[1]) / 1000


def measure(path: Path, days: int, order: str) -> list[tuple[float, float]]:
    """Each reader's seconds and peak megabytes, for rows that are sorted by "time" or by "turbine"."""
    write(path, days, order)
    expected, found = speed_of(np.arange(days * DAY), np.array(len(TURBINES) - 1)).sum(), []
    for reader in READERS:
        start = time.perf_counter()
        total, peak = json.loads(subprocess.check_output([sys.executable, __file__, reader, path]))
        found.append((time.perf_counter() - start, peak))
        np.testing.assert_allclose(total, expected, rtol=1e-9)
    return found


if __name__ == "__main__":
    print(json.dumps([float(READERS[sys.argv[1]](Path(sys.argv[2]))), peak_megabytes()]))
