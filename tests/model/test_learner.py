"""The learner, on series whose best forecast is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

import windkf
from farms import write_case
from windkf import _core
from windkf._model.running import run_steps
from windkf._training.logs import network
from winds import CURVE, case_of, farm_content, red_noise, rms, write_logs

STEP = 600


def meters(count):
    """Side by side and far apart, so that none stands in a wake."""
    return farm_content(1, count, ["power"], spacing=20, power_curve=CURVE)


def run(model, rows, steps=(1,), quantiles=()):
    return run_steps(model.estimator(), rows, STEP * np.array(steps), fields=False, quantiles=quantiles)


def autoregressive(random, shape, *weights):
    """With innovations of 100 kW, about 2.5 MW."""
    return 2.5e6 + signal.lfilter([1e5], [1, *-np.array(weights)], random.standard_normal(shape), axis=0)


def two_regimes(random, steps, count, sign=1):
    """Changes go on at low power and turn back at high power, which no linear forecast can follow."""
    power = np.full((steps, count), 2.5e6)
    for k in range(2, steps):
        inertia = np.where(power[k - 1] < 2.5e6, 0.7, -0.7) * sign
        power[k] = power[k - 1] + inertia * (power[k - 1] - power[k - 2]) + 0.05 * (2.5e6 - power[k - 1])
        power[k] = np.clip(power[k] + 1e5 * random.standard_normal(count), 1e5, 4.8e6)
    return power


@pytest.mark.parametrize("weights", [(0.5,), (0.995,), (1.5, -0.6)])
def test_from_the_layout_alone_it_comes_near_the_best_forecast_of_an_autoregression(trained, random, weights):
    power = autoregressive(random, (1500, 4), *weights)
    made = run(trained(meters(4), step_seconds=STEP), power)["power"][..., 0]
    best = 2.5e6 + signal.lfilter(weights, [1], power - 2.5e6, axis=0)
    assert rms((made - np.roll(power, -1, 0))[300:-1]) < 1.03 * rms((best - np.roll(power, -1, 0))[300:-1])


def test_two_sensors_of_one_kind_that_behave_differently_each_come_near_their_best_forecast(trained, random):
    weights = np.array([0.2, 0.99])
    power = np.column_stack([autoregressive(random, 2500, weight) for weight in weights])
    made = run(trained(meters(2), step_seconds=STEP), power)["power"][..., 0]
    for own, best, coming in zip(made.T, (2.5e6 + weights * (power - 2.5e6)).T, np.roll(power, -1, 0).T, strict=True):
        assert rms((own - coming)[500:-1]) < 1.04 * rms((best - coming)[500:-1])


@pytest.mark.parametrize("level", [0, 1.2e6, 5e6])
def test_a_still_farm_is_forecast_to_stay_still(trained, level):
    made = run(trained(meters(4), step_seconds=STEP), np.full((100, 4), float(level)), (1, 6))
    assert_allclose(made["power"][-1], level, atol=2e4)


def test_quantiles_are_those_of_skewed_changes(trained, random):
    levels, changes = np.array([0.05, 0.3, 0.5, 0.95]), 1e5 * (random.exponential(size=(4000, 4)) - 1)
    power = 2.5e6 + signal.lfilter([1], [1, -0.9], changes, axis=0)
    made = run(trained(meters(4), step_seconds=STEP), power, quantiles=levels)
    assert_allclose(
        (power[2001:, :, None] < made["power_quantile"][2000:-1, :, 0]).mean(axis=(0, 1)), levels, atol=0.03
    )
    assert_allclose((power[2001:].sum(1)[:, None] < made["farm_power_quantile"][2000:-1, 0]).mean(0), levels, atol=0.03)
    skew = (made["power_quantile"][..., 2] - made["power"])[2000:].mean()
    assert skew == pytest.approx(1e5 * (stats.expon.median() - 1), rel=0.3)


def test_quantiles_rise_and_stay_between_no_power_and_rated(trained, random):
    power = np.interp(7 + 5 * red_noise(random, (1500, 1), 30) + random.normal(0, 0.5, (1500, 3)), *CURVE.values())
    power = np.where(random.random(power.shape) < 0.05, np.nan, power + random.normal(0, 1e4, power.shape))
    made = run(trained(meters(3), step_seconds=STEP), power, (0, 0.3, 1, 6, 500), np.linspace(0.01, 0.99, 15))
    for name, most in ("power", 5e6), ("sensor_forecast", 5e6), ("farm_power", 15e6):
        quantiles = made[f"{name}_quantile"]
        assert (np.diff(quantiles) >= 0).all()
        assert (quantiles.min(), quantiles.max()) == (0, most)


@pytest.mark.parametrize("level", [0.001, 1, np.nan])
def test_a_level_out_of_range_is_refused(trained, level):
    with pytest.raises(windkf.InputError, match="quantile"):
        trained(meters(1)).estimator().forecast([0], quantiles=[level])


def test_vanes_are_forecast_across_north(trained, random):
    model = trained(farm_content(1, 4, spacing=20), step_seconds=STEP)
    direction = 20 * red_noise(random, (1500, 1), 200)
    vanes = (direction + random.normal(0, 5, (1500, 4))) % 360
    made = run(model, np.hstack([8 + 0.3 * random.standard_normal(vanes.shape), vanes]))
    missed, changed = ((one[300:-1] - vanes[301:] + 180) % 360 - 180 for one in (made["vane_forecast"][..., 0], vanes))
    assert rms(missed) < 0.8 * rms(changed)
    assert np.mean(np.abs(missed) < 1.645 * made["vane_forecast_std"][300:-1, :, 0]) == pytest.approx(0.9, abs=0.03)
    assert np.abs((made["direction"] - made["vane_forecast"] + 180) % 360 - 180).max() < 3


def test_a_pattern_that_moves_over_a_farm_with_no_vane_is_seen_coming(trained, random):
    content = farm_content(8, 8, ["power"], power_curve=CURVE, ct=0.01)
    pattern = np.pad(red_noise(random, (400, 8), 3), ((8, 0), (0, 0)))
    # From north to south, which the case does not expect, by one row in a step.
    power = 2.5e6 + 3e5 * np.hstack([pattern[row : row + 400] for row in range(8)])
    made = run(trained(content, step_seconds=STEP), power)["power"][100:-1, :40, 0]
    assert rms(made - power[101:, :40]) < 0.8 * rms(np.diff(power[100:, :40], axis=0))


class TestNetwork:
    @pytest.fixture(scope="class")
    @classmethod
    def models(cls, tmp_path_factory):

        folder, power = tmp_path_factory.mktemp("network"), two_regimes(np.random.default_rng(1), 4000, 6)
        case = write_case(folder / "case.yaml", meters(6))
        logs = write_logs(folder / "logs.csv", case_of(meters(6)), power, STEP)
        return windkf.train(case, logs), windkf.train(case, step_seconds=STEP)

    def errors(self, models, power, first=0):
        return [rms(run(model, power)["power"][first:-1, :, 0] - power[first + 1 :]) for model in models]

    def test_it_finds_what_no_regression_can(self, models, random):
        with_logs, alone = self.errors(models, two_regimes(random, 800, 6))
        assert with_logs < min(0.9 * alone, 1.15e5)

    def test_in_another_season_it_soon_gives_way_to_the_regression(self, models, random):
        with_logs, alone = self.errors(models, two_regimes(random, 1500, 6, sign=-1), first=300)
        assert with_logs < 1.01 * alone

    def test_a_dead_sensor_and_a_gap_of_days_leave_it_ahead(self, models, random):
        power = two_regimes(random, 1200, 6)
        power[:, 0], power[300:900] = np.nan, np.nan
        with_logs, alone = self.errors(models, power, first=900)
        assert with_logs < 0.95 * alone

    def test_the_core_runs_the_network_that_was_trained(self, models, random):
        tensors, power = models[0]._core.tensors(), two_regimes(random, 2, 6) + random.normal(0, 1e5, (2, 6))
        weights = {name.removeprefix("network.power."): one for name, one in tensors.items() if "network" in name}
        estimator = models[0].estimator()
        seen = _core.learn(estimator._core, power)["power"]
        examples = network.Examples(seen["inputs"], seen["scale"], np.zeros((2, 6, 3), np.float32))
        expected = power[-1, :, None, None] + 5e6 * network._Pass(weights, examples).out[-1, :, :, 3:8]
        # Nothing has been verified at the longer leads, so their quantiles are the network's own.
        found = estimator.forecast([3 * STEP, 6 * STEP], quantiles=_core.KNOT_LEVELS[2:7]).power_quantile
        assert_allclose(found, expected[:, 1:], rtol=1e-4)

    def test_its_gradient_is_that_of_its_loss(self, random):
        changes = random.standard_normal((5, 3, 2))
        changes[0, 0] = np.nan
        batch = network.Examples(random.standard_normal((5, 3, 48)), random.uniform(0.5, 2, (5, 3)), changes)
        weights = {
            name: one + 0.1 * random.standard_normal(one.shape)
            for name, one in network.initial_weights(batch, random).items()
        }
        known, levels = np.isfinite(changes), np.array(_core.KNOT_LEVELS)

        def pinball(error):
            return network._PINBALL * np.maximum(levels * error, (levels - 1) * error).mean(axis=-1)

        def loss(weights, missed=None):
            done = network._Pass(weights, batch)
            errors = np.where(known[..., None], changes[..., None] - done.out, 0)
            of_pool = errors[..., 0].sum(axis=1) / known.sum(axis=1)
            missed = of_pool if missed is None else missed
            each = (errors[..., 0] ** 2 + pinball(errors[..., 1:])).mean()
            return each + (network._OF_POOL * of_pool**2 + pinball(missed[..., None] - done.pool_out)).mean(), missed

        gradient, missed = network._Pass(weights, batch).gradient(batch, np.ones((2, 2))), loss(weights)[1]
        for name, values in weights.items():
            step = 1e-7 * random.standard_normal(values.shape)
            change = loss(weights | {name: values + step}, missed)[0] - loss(weights | {name: values - step}, missed)[0]
            assert change / 2 == pytest.approx((gradient[name] * step).sum(), rel=1e-3, abs=1e-14), name


def test_short_logs_give_no_network_and_do_no_harm(trained, random, tmp_path):
    power = autoregressive(random, (900, 4), 1.3, -0.4)
    model = trained(meters(4), write_logs(tmp_path / "logs.csv", case_of(meters(4)), power[:150], STEP))
    assert model.training["network_shares"] == {}
    errors = [
        rms(run(one, power[150:])["power"][:-1, :, 0] - power[151:])
        for one in (model, trained(meters(4), step_seconds=STEP))
    ]
    assert errors[0] < errors[1]


def test_what_was_learned_is_carried_over_by_name(trained, random, tmp_path):
    power, fewer = autoregressive(random, (700, 4), 1.5, -0.6), meters(4)
    del fewer["sensors"][1]
    model = trained(meters(4), step_seconds=STEP)
    run_steps(old := model.estimator(), power[:680], [], fields=False)
    old.save(tmp_path / "old.wkc", "note")
    same, losses = model._carry_over(tmp_path / "old.wkc")
    assert losses == []
    assert_array_equal(same.forecast([STEP]).power, old.forecast([STEP]).power)

    model, rows = trained(fewer, step_seconds=STEP), power[680:, [0, 2, 3]]
    carried, losses = model._carry_over(tmp_path / "old.wkc")
    assert (carried.note, "'power1'" in losses[0]) == ("note", True)
    kept, anew, unbroken = (
        run_steps(one, given, [STEP], fields=False)["power"][:, [0, 2, 3]]
        for one, given in ((carried, rows), (model.estimator(), rows), (old, power[680:]))
    )
    assert rms(kept - unbroken) < 0.3 * rms(anew - unbroken)
    assert "step is 600 s" in trained(fewer, step_seconds=60)._carry_over(tmp_path / "old.wkc")[1][0]
