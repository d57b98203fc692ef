"""A farm gives the same forecasts wherever it lies on the map and wherever the wind comes from."""

import numpy as np
import pytest
import xarray as xr

import windkf
from farms import SPACING, XS, YS, case_content, write_case
from windkf._data.record import read_record
from windkf._model.running import run_steps
from windkf._physics.readout.virtual import virtual_readings

ORIGIN = np.array([512_345.6, 6_123_456.7])
LEADS = [0, 15]


def turn(degrees, x, y):
    cos, sin = np.round([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], 15)
    return cos * x - sin * y, sin * x + cos * y


def turned_farm(farm, folder, degrees):
    """The small farm, turned counter-clockwise and moved to UTM coordinates, on the least grid that holds it."""
    content = case_content()
    content["inflow"]["direction"] = (270 - degrees) % 360
    for part in (*content["turbines"], *content["sensors"]):
        part["x"], part["y"] = (ORIGIN + turn(degrees, part["x"], part["y"])).tolist()
        if part.get("kind") == "wind":
            part["azimuth"] = degrees
    corners = np.array(turn(degrees, *np.meshgrid(XS[[0, -1]], YS[[0, -1]]))).reshape(2, 4) / SPACING
    xs, ys = (SPACING * np.arange(np.floor(axis.min()), np.ceil(axis.max()) + 1) for axis in corners)
    content["grid"] |= {"x": (ORIGIN[0] + xs[[0, -1]]).tolist(), "y": (ORIGIN[1] + ys[[0, -1]]).tolist()}

    along, across = turn(-degrees, *np.meshgrid(xs, ys, indexing="ij"))
    places = {"x": (("east", "north"), along.clip(*XS[[0, -1]])), "y": (("east", "north"), across.clip(*YS[[0, -1]]))}
    for source in (farm.train, farm.test):
        data = xr.load_dataset(source).interp({name: xr.Variable(*place) for name, place in places.items()})
        data["u"], data["v"] = turn(degrees, data.u, data.v)
        data = data.drop_vars(["x", "y"]).rename(east="x", north="y")
        data.assign_coords(x=ORIGIN[0] + xs, y=ORIGIN[1] + ys).to_netcdf(folder / source.name)
    return write_case(folder / "case.yaml", content), folder / farm.train.name, folder / farm.test.name


def forecasts(model, record):
    readings = virtual_readings(model.case, read_record(record, model.case))
    return run_steps(model.estimator(), readings, LEADS, fields=False)["rotor_wind"]


@pytest.mark.parametrize("degrees", [90, 180])
def test_quarter_turns_and_map_coordinates_change_nothing(tmp_path, farm, model, degrees):
    case, train, test = turned_farm(farm, tmp_path, degrees)
    np.testing.assert_allclose(forecasts(windkf.train(case, train), test), forecasts(model, farm.test), atol=0.02)


def test_wind_aslant_the_grid_gives_nearly_the_same_forecasts(tmp_path, farm, model):
    case, train, test = turned_farm(farm, tmp_path, 215)
    found, expected = forecasts(windkf.train(case, train), test), forecasts(model, farm.test)
    assert ((found - expected).std(axis=0) < 0.4 * expected.std(axis=0)).all()
