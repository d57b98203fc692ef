"""Models with the learned pressure reader, on the front half of the sample's farm."""

import logging
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import windkf
from farms import field_of, write_case
from windkf import _core
from windkf._data.logs.readings import write_readings
from windkf._data.record import read_record
from windkf._model.retiming import at_step
from windkf._physics.readout.learned_weights import shipped_weights

TEST, TRAIN = (windkf.sample_file(f"openfoam_{name}.nc") for name in ("test", "train"))
NACELLE = {"name": "nacelle", "kind": "nacelle", "x": 378, "y": 0, "noise": 0.1}


def content(*, barometers=True, size=1.0, speed=8.9, turn=1):
    """`turn` is a complex factor on the map."""

    def at(x, y):
        place = size * turn * complex(x, y)
        return {"x": place.real, "y": place.imag}

    corners = at(126, -189), at(756, 189)
    spots = [at(x, y) for x in range(126, 757, 63) for y in range(-189, 190, 63)] * barometers
    return {
        "inflow": {"speed": speed, "direction": 270 - float(np.angle(turn, deg=True)), "turbulence_intensity": 0.08},
        "turbines": [{"name": "T1", **at(378, 0), "diameter": 126 * size, "hub_height": 90 * size, "ct": 0.75}],
        "grid": {axis: sorted(corner[axis] for corner in corners) for axis in "xy"} | {"spacing": 63 * size},
        "sensors": [NACELLE | at(378, 0)]
        + [{"name": f"p{k}", "kind": "pressure", "noise": 0.1, **spot} for k, spot in enumerate(spots)],
    }


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_case(tmp_path_factory.mktemp("learned") / "case.yaml", content())


@pytest.fixture(scope="module")
def model(case):
    return windkf.train(case, step_seconds=2.5)


@pytest.fixture(scope="module")
def recorded(case):
    return windkf.train(case, TRAIN, pressure="learned")


@pytest.fixture(scope="module")
def readings(model):
    return model.sample(TEST)


def fields(estimator, readings):
    found = []
    for values in readings:
        estimator.step(values)
        found.append(estimator.field().u.ravel())
    return np.array(found)


def skill(model, readings):
    """Of each series about its own mean."""
    truth = read_record(TEST, model.case).velocity[:, : model.case.field_grid.size]
    return 1 - (fields(model.estimator(), readings) - truth).var(axis=0).sum() / truth.var(axis=0).sum()


def test_barometers_with_no_record_are_read_by_default_and_tell_much(model, readings):
    assert (model.training["pressure"], model.training["record"]) == ("learned", None)
    assert skill(model, readings) > skill(model.with_sensors(["nacelle"]), readings[:, :1]) + 0.08


def test_with_a_record_it_adds_to_the_fitted_map(case, recorded, readings):
    fitted = windkf.train(case, TRAIN)
    assert (fitted.training["pressure"], fitted.estimator().pressure_trust) == ("fitted", None)
    assert 0.3 < recorded.training["reader_weight"] <= 1
    assert skill(recorded, readings) > skill(fitted, readings) + 0.01
    assert 0.85 < windkf.evaluate(recorded, TEST, leads=[0]).coverage.field < 0.95


def test_a_large_model_gains_by_it_too(case, model, readings):
    assert skill(windkf.train(case, step_seconds=2.5, large=True), readings) > skill(model, readings) - 0.03


def test_it_has_no_weight_where_a_record_shows_it_wrong(farm):
    assert windkf.train(farm.case, farm.train, pressure="learned").training["reader_weight"] < 0.05


@pytest.mark.parametrize("which", ["model", "recorded"])
@pytest.mark.parametrize("fault", ["white", "smooth", "misplaced", "backwards"])
def test_pressure_that_is_no_winds_costs_next_to_nothing(request, readings, random, which, fault):
    model, spoiled, pressure = request.getfixturevalue(which), readings.copy(), readings[:, 1:]
    mean, noise = pressure.mean(axis=0), random.standard_normal(pressure.shape)
    spoiled[:, 1:] = {
        "white": mean + 0.6 * noise,
        "smooth": mean + 3 * ndimage.gaussian_filter(noise.reshape(-1, 11, 7), (2, 1, 1)).reshape(noise.shape),
        "misplaced": mean + random.permutation(pressure - mean, axis=1),
        "backwards": pressure[::-1],
    }[fault]
    assert skill(model, spoiled) > skill(model.with_sensors(["nacelle"]), readings[:, :1]) - 0.01


def test_the_wind_sensors_withdraw_their_trust_from_the_pressure_of_another_time(model, readings):
    estimator, trust = model.estimator(), []
    for values in readings[:400]:
        estimator.step(values)
        trust.append(estimator.pressure_trust)
    assert np.mean(trust[200:]) > 0.9
    fields(estimator, np.column_stack([readings[400:, 0], readings[:-400, 1:]]))
    assert estimator.pressure_trust < 0.2


def test_offsets_gaps_and_dead_barometers_cost_little(model, readings, random):
    spoiled = readings + model.case.is_pressure * (101_000 + random.uniform(-100, 100, readings.shape[1]))
    spoiled[:, 1:][random.random(spoiled[:, 1:].shape) < 0.05] = spoiled[300:, 5::6] = spoiled[500:510] = np.nan
    assert skill(model, spoiled) > 0.8 * skill(model, readings)


def test_a_farm_of_another_size_speed_and_direction_reads_the_same(model, readings, tmp_path):
    other = write_case(tmp_path / "case.yaml", content(size=1.5, speed=8.9 * 1.2, turn=1j))
    turned, plain = windkf.train(other, step_seconds=2.5 * 1.5 / 1.2).estimator(), model.estimator()
    for values in readings[:40]:
        plain.step(values)
        turned.step(values * np.where(model.case.is_pressure, 1.2**2, 1.2))
    assert_allclose(turned.field().v / 1.2, np.rot90(plain.field().u), atol=0.1)


def test_a_saved_or_exported_model_and_a_checkpoint_go_on_alike(recorded, readings, tmp_path):
    first = recorded.estimator()
    fields(first, readings[:30])
    first.save(tmp_path / "state.wkc")
    recorded.save(tmp_path / "model.wkf")
    recorded.export(tmp_path / "small.wkf")
    expected = fields(first, readings[30:40])
    assert_array_equal(
        fields(windkf.load(tmp_path / "model.wkf").restore(tmp_path / "state.wkc"), readings[30:40]), expected
    )
    assert_array_equal(fields(windkf.load(tmp_path / "small.wkf").estimator(), readings[:40])[30:], expected)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("sensors", lambda values: values + 1),
        ("lag", lambda values: 0 * values),
        ("kernels", lambda values: values * np.float32("nan")),
        ("origins", lambda values: values[:, :3]),
        ("leads", lambda values: -values),
        ("grid", lambda values: values[1:]),
        ("carried_states", lambda values: values + 10_000),
    ],
)
def test_a_damaged_reader_is_refused(model, name, spoil):
    tensors = dict(model._core.tensors())
    with pytest.raises(windkf.InputError, match="reader"):
        _core.Model(model._core.texts(), tensors | {f"reader.{name}": spoil(tensors[f"reader.{name}"])})


def test_a_set_hands_the_readers_estimate_from_member_to_member(case, readings):
    estimator = windkf.train_set(case, yaws=[0, 10], step_seconds=2.5, workers=1).estimator()
    before = fields(estimator, readings[:100])[-1]
    estimator.set_turbines(yaw=[10])
    after = fields(estimator, readings[100:101])[-1]
    assert (estimator.conditions.member, estimator.pressure_trust > 0.9) == (1, True)
    assert np.std(after - before) < 0.25


@pytest.mark.parametrize("is_noise", [False, True])
def test_logs_decide_its_weight(case, model, readings, random, tmp_path, is_noise):
    values = np.where(is_noise & model.case.is_pressure, random.standard_normal(readings.shape), readings)[:300]
    write_readings(tmp_path / "log.csv", model.case.sensors, 2.5 * np.arange(300), values)
    assert windkf.train(case, tmp_path / "log.csv").training["reader_weight"] == (0 if is_noise else 1)


def test_own_weights_are_copied_into_the_model_and_outlast_their_file(case, tmp_path):
    replace(shipped_weights(), biases=0 * shipped_weights().biases).save(tmp_path / "own.npz")
    own = windkf.train(case, reader=tmp_path / "own.npz")
    (tmp_path / "own.npz").unlink()
    assert not field_of(at_step(own, 3.0).with_sensors(["p1", "p2"])).reader_weights.biases.any()
    with pytest.raises(windkf.InputError, match="reader is an option of the pressure 'learned'"):
        windkf.train(case, pressure="fitted", reader="own.npz")


def test_training_warns_outside_what_the_reader_knows(case, caplog):
    with caplog.at_level(logging.WARNING, "windkf"):
        windkf.train(case, step_seconds=20)
    assert "not trained for this, and may tell less: the step is 20 s" in caplog.text


def test_barometers_are_placed_over_the_grid_with_no_record(cli, tmp_path):
    bare = write_case(tmp_path / "case.yaml", content(barometers=False))
    placement = windkf.place(windkf.train(bare, step_seconds=2.5), count=20, modes=40)
    chosen = placement.model
    assert chosen.case.is_pressure.sum() == 20
    assert skill(chosen, chosen.sample(TEST)) == pytest.approx(placement.expected.field, abs=0.06)
    outcome = cli("place", bare, "-o", tmp_path / "sensors.csv", "--count", 4, "--modes", 20)
    assert (outcome.status, "real pressure is untried" in " ".join(outcome.out.split())) == (0, True)


def test_users_train_weights_of_their_own(cli, case, tmp_path):
    with xr.open_dataset(TRAIN, decode_times=False) as record:
        record.isel(time=slice(80)).drop_encoding().to_netcdf(tmp_path / "short.nc")
    for arguments, message in ([case], "left over"), ([case, tmp_path / "short.nc"], "needs at least 10"):
        outcome = cli("train-reader", *arguments, "-o", tmp_path / "own.npz")
        assert (outcome.status, message in outcome.err) == (1, True)
    pytest.importorskip("torch")
    assert cli("train-reader", case, TRAIN, "-o", tmp_path / "own.npz", "--updates", 3).status == 0
    change = np.abs(
        field_of(windkf.train(case, reader=tmp_path / "own.npz")).reader_weights.kernels - shipped_weights().kernels
    )
    assert 0 < change.max() < 0.01
