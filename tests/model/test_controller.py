"""The example controller and the library's C++ tests, built against the installed library with other flags."""

import os
import platform
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from releases import STORED

EXAMPLE = Path(__file__).parents[2] / "examples" / "controller"
CPP_TESTS = Path(__file__).parents[2] / "cpp" / "tests"


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="allocations are counted through glibc")
def test_the_installed_library_allocates_nothing_in_its_loop_with_any_width_of_vectors(cli, tmp_path):
    lib = Path(cli("--cmake-dir").out.strip()).parents[1]
    sources = CPP_TESTS / "main.cpp", CPP_TESTS / "library_test.cpp"
    flags = "-std=c++17", f"-I{lib.parent / 'include'}", f'-DWINDKF_TEST_DATA="{STORED}"', f"-Wl,-rpath,{lib}"
    subprocess.run(["c++", *sources, *flags, f"-L{lib}", "-lwindkf", "-o", tmp_path / "tests"], check=True)
    for vectors in ("widest", "avx2", "portable"):
        subprocess.run([tmp_path / "tests"], check=True, cwd=tmp_path, env=os.environ | {"WINDKF_VECTORS": vectors})


def test_the_controller_and_the_c_caller_agree_with_python(cli, farm, model, model_file, tmp_path):
    package = cli("--cmake-dir").out.strip()
    if not Path(package).is_dir():
        pytest.skip("this windkf was not installed from a wheel")
    flags = "-Wall -Wextra -Wpedantic -Werror" + (" -march=native" if platform.machine() == "x86_64" else "")
    tools = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    configure = ["-S", EXAMPLE, "-B", tmp_path, f"-Dwindkf_DIR={package}", f"-DCMAKE_CXX_FLAGS={flags}"]
    for arguments in ([*configure, f"-DCMAKE_C_FLAGS={flags}"], ["--build", tmp_path]):
        subprocess.run(["cmake", *arguments], check=True, env=tools)

    readings = tmp_path / "readings.csv"
    cli("sample", farm.case, farm.test, "-o", readings)
    table = np.array([line.split(",") for line in readings.read_text().splitlines()])
    table[50:90, 3] = table[100::7, 5] = ""
    np.savetxt(readings, np.c_[table[:, :1:-1], table[:, 0]], "%s", ",")  # in another order, and one sensor absent
    cli("run", model_file, readings, "-o", tmp_path / "python.csv")
    printed = subprocess.check_output([tmp_path / "controller", model_file, readings], text=True)
    expected = np.loadtxt(tmp_path / "python.csv", delimiter=",", skiprows=1)[:, :7]
    assert_allclose(np.loadtxt(printed.splitlines(), delimiter=","), expected, rtol=0, atol=1e-3)

    estimator = model.estimator()
    estimator.step([9.5 if name == "mast" else np.nan for name in model.sensor_names])
    printed = subprocess.check_output([tmp_path / "caller", model_file, "mast", "9.5"], text=True)
    assert printed.startswith(f"T1 in 15 s: {estimator.forecast([15]).rotor_wind[0, 0]:.3f}")

    refused = subprocess.run([tmp_path / "controller", readings, readings], capture_output=True, text=True, check=False)
    assert (refused.returncode, refused.stderr) == (1, f"error: {readings}: is not a windkf file\n")
