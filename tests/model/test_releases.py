"""The two promises: all that a release offers stays, and its files open and give its results."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import windkf
from releases import CHECKPOINTED, KINDS, STORED, first_format_winds, forecasts_of
from surface import surface

# The default is still "fitted" wherever that can be had: with a record.
WIDENED = {("train()", "pressure='fitted'"), ("$ windkf train", "--pressure=fitted")}


def test_names_arguments_flags_and_declarations_of_every_release_are_still_there(model):
    lines = [line.split(" | ") for file in STORED.glob("surface-*.txt") for line in file.read_text().splitlines()]
    promised = {(owner, fact) for owner, *facts in lines for fact in facts}
    offered = {(owner, fact) for owner, facts in surface().items() for fact in facts}
    assert promised - offered == WIDENED
    assert model.training["pressure"] == "fitted"


def test_the_version_is_the_same_everywhere():
    root = Path(__file__).parents[2]
    [cmake] = re.findall(r"project\(windkf VERSION (\S+)", (root / "CMakeLists.txt").read_text())
    assert windkf.__version__ == cmake == tomllib.loads((root / "pyproject.toml").read_text())["project"]["version"]


def test_files_of_version_1_give_that_releases_winds_on_clean_readings():
    with np.load(STORED / "winds-v1.npz") as released:
        found = first_format_winds()
        assert set(found) == set(released)
        for name, winds in found.items():
            assert_allclose(winds, released[name], rtol=0, atol=1e-3, err_msg=name)


def test_files_of_version_1_give_the_forecasts_they_always_have_through_gaps():
    model, readings = windkf.load(STORED / "default-v1.wkf"), np.loadtxt(STORED / "readings.txt")
    expected = np.loadtxt(STORED / "forecasts.txt")
    restored = model.restore(STORED / "default-v1.wkc")
    for estimator, first in ((model.estimator(), 0), (restored, int(restored.note))):
        for values, row in zip(readings[first:], expected[first:], strict=True):
            estimator.step(values)
            forecast = estimator.forecast([0, 15, 30])
            assert_allclose(
                np.ravel([forecast.rotor_wind, forecast.rotor_wind_std, forecast.free_stream_wind]), row, 1e-7
            )


def test_the_papers_model_of_version_1_opens_whole():
    model = windkf.load(STORED / "paper-v1.wkf")
    assert (model.training["pressure"], model.estimator().filter) == ("poisson", "ekf")
    assert model.turbine_names == ["T1", "T2"]


@pytest.mark.parametrize("kind", KINDS)
def test_files_of_version_2_give_the_forecasts_they_always_have(kind):
    model, readings = windkf.load(STORED / f"{kind}-v2.wkf"), np.loadtxt(STORED / "readings-v2.txt")
    with np.load(STORED / "forecasts-v2.npz") as stored:
        expected = stored[kind]
    assert_allclose(forecasts_of(model.estimator(), readings), expected, rtol=0, atol=1e-3)
    if kind in CHECKPOINTED:
        restored = model.restore(STORED / f"{kind}-v2.wkc")
        rest = forecasts_of(restored, readings, int(restored.note))
        assert_allclose(rest, expected[-len(rest) :], rtol=0, atol=1e-3)
