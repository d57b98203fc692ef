"""What only the flow model can tell: available power, what if, and the wind at any point."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import windkf
from twins import FIRST, available_power_errors, columns, layout_model, rows_of, twin, what_if_errors
from windkf._model.running import run_steps
from windkf._physics.flow.wake import wake_speed
from winds import CURVE, farm_content, rms


@pytest.fixture(scope="module")
def twins():
    return layout_model()


@pytest.fixture
def running(twins):
    run_steps(estimator := twins.estimator(), rows_of(twins, twin("free"))[:400], [], fields=False)
    return estimator


def same(one, other):
    for name, values in vars(one).items():
        assert_array_equal(values, getattr(other, name), err_msg=name)


@pytest.mark.parametrize("told", [True, False], ids=["logged limits", "inferred limits"])
def test_available_power_is_what_the_free_twin_made(twins, told):
    errors, in_band = available_power_errors(twins, told=told)
    assert rms(errors) < 0.1
    assert abs(errors.mean()) < 0.06
    assert 0.8 < in_band < 0.97


def test_a_limited_turbine_is_forecast_under_its_limit_and_a_free_farm_makes_what_is_available(twins):
    logs = twin("curtailed")
    made = run_steps(twins.estimator(), rows_of(twins, logs), [60], fields=False, quantiles=[0.99])
    assert (made["power_quantile"][..., 0, 0] <= columns(logs, "limit")).all()
    assert (made["power"][..., 0] <= columns(logs, "limit")).all()
    assert_allclose(made["farm_available_power"][100:500], made["farm_power"][100:500], rtol=0.01)


def test_power_is_forecast_well_in_wakes_that_are_not_our_own(twins):
    power = columns(twin("free"), "power")
    made = run_steps(twins.estimator(), rows_of(twins, twin("free")), [60], fields=False)["power"][150:-30, :, 0]
    assert rms(made - power[180:]) < 0.6 * rms(power[150:-30] - power[180:])


def test_what_if_foresees_the_loss_and_the_gain_of_steering(twins):
    first, second = what_if_errors(twins)
    assert first < 0.3
    assert second < 0.6


def test_what_if_changes_nothing_and_is_the_forecast_once_it_is_set(running):
    inputs = {"yaw": [20, *[np.nan] * 7], "running": [1, 1, 0, 1, 1, 1, 1, 1], "limit": [np.inf] * 4 + [5e5] * 4}
    before = running.forecast([0, 33, 200], quantiles=[0.1])
    supposed = running.forecast([0, 33, 200], quantiles=[0.1], **inputs)
    same(running.forecast([0, 33, 200], quantiles=[0.1]), before)
    assert (supposed.power[2] == 0).all()
    assert (supposed.available_power[2] == 0).all()
    assert (supposed.power[4:] <= 5e5).all()
    assert supposed.free_stream_wind[5, 2] > before.free_stream_wind[5, 2] + 0.3
    running.set_turbines(**inputs)
    same(running.forecast([0, 33, 200], quantiles=[0.1]), supposed)


def test_what_would_be_available_under_a_limit_is_the_forecast_with_none(running):
    inputs = {"yaw": [20, *[np.nan] * 7], "running": [1, 1, 0, 1, 1, 1, 1, 1], "limit": [np.inf] * 4 + [5e5] * 4}
    before, supposed = running.forecast([0, 33, 200]), running.forecast([0, 33, 200], **inputs)
    assert_allclose(supposed.available_power[4:], before.power[4:], rtol=0.1)
    limited = running.forecast([0, 33, 200], limit=inputs["limit"])
    assert_allclose(limited.available_power, before.available_power, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"limit": [-1.0] * 8}, "'T1' must not be negative"),
        ({"yaw": [10] * 8, "limit": [np.nan] * 7 + [2500]}, "'T8'.*limits are in W"),
        ({"limit": [1e6] * 3}, r"limit.*shape \(8\)"),
        ({"limit": ["high"] * 8}, "limit.*real numbers"),
        ({"yaw": [200] * 8}, "-180 to 180"),
    ],
)
def test_a_bad_input_is_refused_and_nothing_changes(running, inputs, message):
    before = running.forecast([100])
    for call in (running.set_turbines, lambda **given: running.forecast([100], **given)):
        with pytest.raises(windkf.InputError, match=message):
            call(**inputs)
    same(running.forecast([100]), before)


def test_a_limit_lowers_the_thrust_by_momentum_theory(trained):
    estimator = trained(farm_content(1, kinds=["rotor"], power_curve=CURVE)).estimator()
    a = np.linspace(0, 0.25, 1000)  # a thrust coefficient of 0.75 is an induction of 0.25
    estimator.set_turbines(limit=[1.77e6 / 2])
    estimator.step([8])
    wanted = np.interp(0.5, a * (1 - a) ** 2 / (0.25 * 0.75**2), 4 * a * (1 - a))
    derated = trained(farm_content(1, kinds=["rotor"], ct=float(wanted))).estimator()
    derated.step([8])
    assert_allclose(estimator.wind_at(600, 0, 200).speed, derated.wind_at(600, 0, 200).speed, atol=0.005)


def test_yaw_acts_alike_for_a_thrust_coefficient_and_for_a_flat_curve(trained):
    plain, curved = (
        trained(farm_content(2, power_curve=CURVE, **more)).estimator().forecast([200], yaw=[25, 0])
        for more in ({}, {"ct_curve": {"speed": [0, 30], "ct": [0.75, 0.75]}})
    )
    same(plain, curved)


def test_the_wind_at_any_point_has_the_wakes_of_the_field_and_turns_with_the_wind(trained):
    model = trained(farm_content(3, kinds=["vane"]))
    x, y = np.meshgrid(np.linspace(-600, 2400, 31), np.linspace(-600, 600, 13))
    for direction in 270, 250:
        estimator, inflow = model.estimator(), model.case.inflow.model_copy(update={"direction": direction})
        estimator.step([direction] * 3)
        wind = estimator.wind_at(x, y)
        steady = wake_speed(inflow, model.case.turbines, np.c_[x.ravel(), y.ravel()]).reshape(x.shape)
        assert rms(wind.speed - steady) < 0.2 * steady.std()
        assert_allclose(wind.direction, direction, atol=0.1)


def test_the_wind_before_a_turbine_is_its_forecast_and_less_certain_further_off(running):
    forecast, wind = running.forecast([20]), running.wind_at([[-130], [-2000]], [0, 504], 20)
    assert_allclose(wind.speed[0], forecast.free_stream_wind[FIRST, 0], rtol=0.02)
    assert (wind.speed_std[1] > wind.speed_std[0]).all()
    assert running.wind_at(300, 0).speed < 0.8 * wind.speed[0, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, np.nan], [0, 0]), "point 1 must be finite"),
        (([0, 1], [0, 1, 2]), "one shape"),
        ((0, 0, -1), "lead"),
        (("a", 0), "x"),
    ],
)
def test_a_bad_point_is_refused(running, arguments, message):
    with pytest.raises(windkf.InputError, match=message):
        running.wind_at(*arguments)
