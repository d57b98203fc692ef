"""The latency of the default filter's step and forecast from C++, on each back end of the library."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize("blas", ["AUTO", "OFF"])
def test_latency(request, tmp_path, capsys, default_model, sample_readings, blas):
    build = HERE.parent / "build" / "latency"
    configure = ["-S", HERE / "latency", "-B", build, "-DCMAKE_BUILD_TYPE=Release", f"-DWINDKF_BLAS={blas}"]
    for arguments in (configure, ["--build", build, "--parallel", "2"]):
        subprocess.run(["cmake", *arguments], check=True, stdout=subprocess.DEVNULL)
    default_model.save(tmp_path / "model.wkf")
    threads = {"OPENBLAS_NUM_THREADS": str(request.config.getoption("--threads"))}

    # Forwards and backwards in turn, so that the readings have no jump.
    rows = np.vstack([sample_readings, sample_readings[::-1]])
    for gaps in (0.0, 0.02):
        np.where(np.random.default_rng(0).random(rows.shape) < gaps, np.nan, rows).tofile(tmp_path / "readings")
        command = [build / "latency", tmp_path / "model.wkf", tmp_path / "readings"]
        backend, median, tail = subprocess.check_output(command, env=os.environ | threads, text=True).split()
        assert 0 < float(median) <= float(tail)
        with capsys.disabled():
            print(f"\n{backend}, {len(rows)} steps, {gaps:.0%} gaps: median {median} ms, 99.9th percentile {tail} ms")
