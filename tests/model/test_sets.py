"""Sets of models in a wind that changes, and vanes."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import windkf
from farms import STEP, case_content, make_record, write_case
from services import running
from windkf._data.logs.readings import open_readings
from windkf._data.site.case import Case
from windkf._model.running import run_steps
from windkf._physics.flow.wake import wake_speed

VANE = {"name": "vane", "kind": "vane", "x": 0, "y": 200, "noise": 1}


def northerly(direction=0, speed=8, yaw=0, first_ct=0.7):
    """Two turbines in a row along the wind, so that directions lie either side of north."""
    rotor = {"x": 0, "diameter": 100, "hub_height": 80}
    return {
        "inflow": {"speed": speed, "direction": direction % 360, "turbulence_intensity": 0.08},
        "turbines": [
            rotor | {"name": "A", "y": 100, "ct": first_ct, "yaw": yaw},
            rotor | {"name": "B", "y": -200, "ct": 0.7},
        ],
        "grid": {"x": [-200, 200], "y": [-300, 300], "spacing": 50},
        "sensors": [
            {"name": "a", "kind": "rotor", "x": 0, "y": 100, "noise": 0.1},
            {"name": "b", "kind": "rotor", "x": 0, "y": -200, "noise": 0.1},
            {"name": "mast", "kind": "wind", "x": 50, "y": 250, "azimuth": 300, "noise": 0.1},
            VANE,
        ],
    }


def steady_readings(random, **conditions):
    """What the sensors read in the wake model's mean wind."""
    case = Case(**northerly(**conditions))
    rotors = [wake_speed(case.inflow, case.turbines, case.rotor_points(turbine)).mean() for turbine in case.turbines]
    mast = case.inflow.speed * case.inflow.along @ [0.5, -np.sqrt(0.75)]
    return np.array([*rotors, mast, case.inflow.direction]) + 1e-3 * random.standard_normal(4)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_case(tmp_path_factory.mktemp("north") / "case.yaml", northerly())


@pytest.fixture(scope="module", params=[False, True], ids=["dense", "large"])
def rose(request, case):
    return windkf.train_set(case, directions=[340, 350, 0, 10, 20], step_seconds=3, large=request.param, workers=1)


@pytest.fixture(scope="module")
def steered(case):
    return windkf.train_set(case, yaws=[0, {"A": 25}], stopped=["A"], step_seconds=3, workers=1)


@pytest.fixture(scope="module")
def set_of_one(farm):
    return windkf.train_set(farm.case, [farm.train], workers=1)


def test_a_turn_through_north_is_followed_without_a_jump(rose, random):
    estimator, members, fields, rotors = rose.estimator(), [], [], []
    directions = np.interp(np.arange(260), [20, 220], [-20, 20])
    for direction in directions:
        estimator.step(steady_readings(random, direction=direction))
        conditions, field = estimator.conditions, estimator.field()
        assert abs((conditions.direction - direction + 180) % 360 - 180) < 2.5
        assert conditions.speed == pytest.approx(8, abs=0.4)
        assert conditions.untrained == ()
        members.append(conditions.member)
        fields.append([field.u, field.v])
        rotors.append(estimator.forecast([0]).rotor_wind)
    assert list(dict.fromkeys(members)) == [0, 1, 2, 3, 4]
    assert np.count_nonzero(np.diff(members)) == 4

    # Changing the mean flow at once would move the wind by over 2 m/s.
    assert np.abs(np.diff(fields, axis=0))[10:].max() < 0.6
    assert np.abs(np.diff(rotors, axis=0))[10:].max() < 0.25
    end = Case(**northerly(20))
    expected = np.outer(end.inflow.along, wake_speed(end.inflow, end.turbines, end.grid.points))
    assert_allclose(np.reshape(fields[-1], (2, -1)), expected, atol=0.25)


@pytest.mark.parametrize("ratio", [0.5, 1, 2])
def test_another_speed_is_followed_as_by_a_model_trained_for_it(tmp_path, case, random, ratio):
    following = windkf.train_set(case, step_seconds=2, workers=1).estimator()
    trained = windkf.train(write_case(tmp_path / "other.yaml", northerly(speed=8 * ratio)), step_seconds=2).estimator()
    leads, gust = np.array([0, 10, 20, 30]) / ratio, []
    for step in range(100 + round(8 / ratio)):
        values = steady_readings(random, speed=8 * ratio) * [1, 1, 1 + 0.2 * (step >= 100), 1]
        for estimator in (following, trained):
            estimator.step(values)
        gust.append([estimator.forecast(leads).rotor_wind[0] for estimator in (following, trained)])
    assert_allclose(*gust[99], rtol=0.01)
    followed, expected = np.subtract(gust[-1], gust[99])
    # The tracked speed takes up a little of the gust, at all leads alike.
    assert np.ptp(followed - expected) < 0.4 * np.ptp(expected)
    assert following.conditions.untrained == (() if ratio == 1 else ("speed",))


def test_a_shutdown_reaches_the_turbine_behind_after_the_wakes_journey(steered, random):
    estimator, blind = steered.estimator(), np.full(4, np.nan)
    estimator.step(steady_readings(random))
    waked, free = steady_readings(random)[1], steady_readings(random, first_ct=0)[1]
    estimator.set_turbines(running=[False, True])
    estimator.step(blind)
    assert (estimator.conditions.member, estimator.conditions.untrained) == (1, ())
    recovered = (estimator.forecast([0, 10, 90]).rotor_wind[1] - waked) / (free - waked)
    assert_allclose(recovered, [0, 0, 1], atol=0.3)


def test_conditions_that_were_not_trained_are_flagged(steered, random):
    estimator = steered.estimator()
    for inputs, member, untrained in [
        ({"yaw": [22, 0]}, 2, ()),
        ({"yaw": [np.nan, -30]}, 2, ("yaw",)),
        ({"running": [True, False]}, 2, ("shutdown",)),
        ({"yaw": [0, 0], "running": [1, 1]}, 0, ()),
    ]:
        estimator.set_turbines(**inputs)
        estimator.step(steady_readings(random))
        assert (estimator.conditions.member, estimator.conditions.untrained) == (member, untrained)
    for _ in range(40):
        estimator.step(steady_readings(random, direction=15))
    assert estimator.conditions.untrained == ("direction",)


def test_a_checkpoint_in_a_turn_goes_on_exactly(rose, random, tmp_path):
    readings = np.array([steady_readings(random, direction=10 * np.sin(k / 15), speed=9.5) for k in range(120)])
    expected = run_steps(rose.estimator(), readings, [0, 20], fields=True)
    rose.save(tmp_path / "rose.wkf")
    loaded = windkf.load(tmp_path / "rose.wkf")
    estimator = loaded.estimator()
    run_steps(estimator, readings[:40], [0], fields=False)
    estimator.save(tmp_path / "state.wkc")
    for name, values in run_steps(loaded.restore(tmp_path / "state.wkc"), readings[40:], [0, 20], fields=True).items():
        assert_array_equal(values, expected[name][40:])


def test_barometers_keep_their_skill_in_a_faster_wind(set_of_one, readings, model):
    # The same record, played 1.25 times as fast and as strong, and read at the model's own step.
    steps = np.arange(len(readings))
    times = np.arange(0, steps[-1], 1.25)
    faster = np.column_stack([np.interp(times, steps, one) for one in readings.T]) * 1.25 ** (
        1 + model.case.is_pressure
    )
    followed = run_steps(set_of_one.estimator(), faster, [10 / 1.25], fields=False)["rotor_wind"][:, 0, 0] / 1.25
    expected = np.interp(
        times, steps, run_steps(model.estimator(), readings, [10], fields=False)["rotor_wind"][:, 0, 0]
    )
    assert (followed - expected)[50:].std() < 0.4 * expected.std()


def test_a_set_of_one_scores_nearly_as_its_member_does(farm, model, set_of_one):
    of_set, alone = (windkf.evaluate(one, farm.test, leads=[15]) for one in (set_of_one, model))
    assert of_set.scores["all sensors"].field_skill == pytest.approx(alone.scores["all sensors"].field_skill, abs=0.05)
    assert_allclose(of_set.scores["all sensors"].rotor_skill, alone.scores["all sensors"].rotor_skill, atol=0.05)
    # A set keeps no record to fit a regression on.
    assert set(of_set.baselines) == set(alone.baselines) - {"regression"}


def test_run_takes_the_turbines_from_the_readings_and_reports_conditions(cli, steered, random, tmp_path):
    steered.save(tmp_path / "set.wkf")
    rows, estimator, expected = ["time,a,b,mast,vane,A_yaw,B_running"], steered.estimator(), []
    for step in range(12):
        values, (yaw, runs) = steady_readings(random).round(4), {3: (25, ""), 8: ("", 0)}.get(step, ("", ""))
        rows.append(",".join(map(str, [3 * step, *values, yaw, runs])))
        estimator.set_turbines([yaw or np.nan, np.nan], [1, step < 8])
        estimator.step(values)
        expected.append(estimator.forecast([0, 15, 30]).rotor_wind)
    (tmp_path / "in.csv").write_text("\n".join(rows))
    for name in ("out.csv", "out.nc"):
        outcome = cli("run", tmp_path / "set.wkf", tmp_path / "in.csv", "-o", tmp_path / name)
    assert [line for line in outcome.err.splitlines() if "warning" in line] == [
        "warning: in 4 of 12 steps, the shutdown lay outside what the set was trained for"
    ]
    results, table = (
        xr.load_dataset(tmp_path / "out.nc"),
        np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True),
    )
    assert_allclose(results.rotor_wind, expected, rtol=1e-6)
    assert results.untrained.values.tolist() == table["untrained"].tolist() == [0] * 8 + [8] * 4


def test_the_service_takes_the_turbines_and_averages_vanes_on_the_circle(steered):
    with running(steered) as live:
        for time, vane in (0, 359), (1.5, 352), (2, -9999), (3, 6):
            live.send({"time": time, "values": {"a": 7, "vane": vane, "A_yaw": 25 * (time > 0)}})
        live.send({"time": 9, "values": {"a": 7}})
        first, second = (live.forecasts.recv_json()["conditions"] for _ in range(2))
    assert (first["member"], second["member"]) == (0, 2)
    assert second["direction"] == pytest.approx(359)


def test_a_files_directions_are_averaged_on_the_circle(tmp_path):
    (tmp_path / "in.csv").write_text("time,vane\n0,10\n1,350\n2,20\n3,90\n4,270\n")
    [block] = open_readings([tmp_path / "in.csv"], Case(**northerly()).sensors[3:], 2).blocks()
    assert_allclose(block.values[:, 0], [10, 5, np.nan])


def test_a_vane_tells_a_plain_model_of_the_wind_across(tmp_path):
    case = write_case(tmp_path / "case.yaml", case_content() | {"sensors": [VANE | {"x": 100, "y": 0, "noise": 0.1}]})
    record = make_record(200, seed=3)
    record.to_netcdf(tmp_path / "record.nc")
    model, at_vane = windkf.train(case, step_seconds=STEP), record.sel(x=100, y=0)
    readings = model.sample(tmp_path / "record.nc")
    assert_allclose(readings[:, 0], 270 - np.degrees(np.arctan(at_vane.v / at_vane.u)), atol=0.4)
    v = run_steps(model.estimator(), readings - 360, [0], fields=True)["v"][:, 2, 3]
    assert np.corrcoef(v, at_vane.v)[0, 1] > 0.8


def test_mistakes_are_refused_before_training(case, farm, model, steered, tmp_path):
    no_vane = write_case(tmp_path / "blind.yaml", northerly() | {"sensors": northerly()["sensors"][:3]})
    for message, arguments, options in [
        ("kind 'vane'", [no_vane], {"directions": [0, 10]}),
        ("their sensors differ", [[case, no_vane]], {}),
        ("same direction", [case], {"directions": [0, 360]}),
        ("no turbine 'C'", [case], {"stopped": [["A", "C"]]}),
        ("95 is no yaw", [case], {"yaws": [95]}),
        ("one record for each", [[case, case], [farm.train]], {}),
        ("cannot vary", [farm.case, [farm.train]], {"yaws": [0, 10]}),
        ("not both", [case], {"workers": 2, "scheduler": "tcp://127.0.0.1:1"}),
    ]:
        with pytest.raises(windkf.InputError, match=message):
            windkf.train_set(*arguments, **options)
    with pytest.raises(windkf.InputError, match="only a set"):
        model.estimator().set_turbines([0, 0])
    with pytest.raises(windkf.InputError, match="not a set"):
        steered.with_sensors(["a"])
    assert model.estimator().conditions is None
