"""Time and peak memory of `windkf run` on the sample's readings, and on ten times as many. Linux and macOS.

python bench/long_run.py [MODEL]        # a model of the sample, trained here by default
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from windkf import sample_file


def windkf(*arguments: object) -> tuple[float, float]:
    """Run a command; return its processor seconds and peak megabytes."""
    process = subprocess.Popen([sys.executable, "-m", "windkf", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(process.returncode)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main(folder: Path) -> None:
    case, model = sample_file("two_turbines.yaml"), sys.argv[1] if sys.argv[1:] else folder / "model.wkf"
    if not sys.argv[1:]:
        windkf("train", case, sample_file("openfoam_train.nc"), "-o", model)
    windkf("sample", case, sample_file("openfoam_test.nc"), "-o", folder / "sample.csv")
    header, *rows = (folder / "sample.csv").read_text().splitlines(keepends=True)
    for steps in (1, len(rows), 10 * len(rows)):
        with (folder / "in.csv").open("w") as file:
            file.write(header)
            file.writelines(f"{2.5 * k},{rows[k % len(rows)].partition(',')[2]}" for k in range(steps))
        seconds, megabytes = windkf("run", model, folder / "in.csv", "-o", folder / "out.nc")
        print(f"{steps:>6,} steps  {seconds:6.1f} s of processor time  {megabytes:5.0f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
