"""The wind estimator, through the Python API."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg

import textbook
import windkf
from farms import case_content, field_of
from releases import STORED
from windkf import _core
from windkf._data.site.sampling import rotor_rows
from windkf._physics.flow.operators import poisson_pressure

FILTERS = ["steady", "lkf", "ekf", "enkf", "ukf"]


def forecasts(estimator, readings, leads=(0, 15, 30)):
    winds = []
    for values in readings:
        estimator.step(values)
        winds.append(estimator.forecast(leads).rotor_wind)
    return np.array(winds)


def with_gaps(random, readings, share=0.2):
    return np.where(random.random(readings.shape) < share, np.nan, readings)


def textbook_step(parts, name):
    """One step of the paper's filter of that name, with the pressure's Jacobian by exact central differences."""
    F, M, readout, term = parts.dynamics.transition, parts.dynamics.process_noise, parts.readout, parts.readout.poisson
    pressure, identity = poisson_pressure(parts.case, term.base_flow, term.kernel), np.eye(len(F))

    def read(x):
        return readout.direct @ x + pressure.apply(x[:, None])[:, 0] - term.offset

    def jacobian(x):
        return readout.direct + (pressure.apply(x[:, None] + identity) - pressure.apply(x[:, None] - identity)) / 2

    C, R = np.asarray(jacobian(np.zeros(len(F)))), readout.noise
    if name == "ekf":
        return lambda *a: textbook.extended_step(*a, F.__matmul__, lambda x: F, read, jacobian, M, R)
    if name == "ukf":
        return lambda *a: textbook.unscented_step(*a, F.__matmul__, read, M, R)
    if name == "lkf":
        return lambda *a: textbook.kalman_step(*a, F, C, M, R)
    P = linalg.solve_discrete_are(F.T, C.T, M, R)
    return lambda x, _, y: textbook.correct(F @ x, P, y, C @ F @ x, P @ C.T, C @ P @ C.T + R)


@pytest.mark.parametrize("name", ["steady", "lkf", "ekf", "ukf"])
def test_the_papers_filters_equal_their_textbook_forms(random, poisson_model, readings, name):
    parts, rows = field_of(poisson_model), with_gaps(random, readings[:6])
    estimator, step = poisson_model.estimator(name), textbook_step(parts, name)
    x, P, speed = np.zeros(len(parts.mean_flow)), parts.dynamics.prior.covariance, parts.case.inflow.speed
    for values, y in zip(rows, _core.condition(poisson_model._core, rows)[0], strict=True):
        estimator.step(values)
        x, P, *_ = step(x, P, y)
    field = estimator.field()
    assert_allclose(np.ravel([field.u, field.v]), speed * (parts.mean_flow + x), atol=1e-8)
    assert_allclose(np.ravel([field.u_std, field.v_std]), speed * np.sqrt(np.diag(P)), atol=1e-8)

    rotors, F = rotor_rows(parts.case).toarray(), parts.dynamics.transition
    for steps in range(8):
        forecast = estimator.forecast(steps * parts.step_seconds)
        assert_allclose(forecast.rotor_wind[:, 0], speed * rotors @ (parts.mean_flow + x), atol=1e-8)
        assert_allclose(forecast.rotor_wind_std[:, 0], speed * np.sqrt(np.diag(rotors @ P @ rotors.T)), atol=1e-8)
        x, P = F @ x, F @ P @ F.T + parts.dynamics.process_noise


def test_the_default_filter_is_reduced_only_where_the_model_is_linear(model, poisson_model):
    assert (model.estimator().filter, poisson_model.estimator().filter) == ("reduced", "ekf")


@pytest.mark.parametrize("name", FILTERS)
def test_single_precision_changes_forecasts_by_less_than_a_millimetre_a_second(random, model, readings, name):
    rows = with_gaps(random, readings[:40])
    double, single = (forecasts(model.estimator(name, dtype=dtype), rows) for dtype in ("float64", "float32"))
    assert 0 < np.abs(single - double).max() < 1e-3


def test_the_full_filter_settles_on_the_steady_one(model, readings):
    steady, full = (forecasts(model.estimator(name), readings[:120]) for name in ("steady", "lkf"))
    assert_allclose(steady[-10:], full[-10:], atol=1e-4)


def test_a_lead_between_steps_lies_between_their_forecasts_and_a_far_one_is_the_mean(model, readings):
    estimator = model.estimator()
    forecasts(estimator, readings[:30])
    wind = estimator.forecast(model.step_seconds * np.array([3, 3.25, 4, 1e6])).rotor_wind
    assert_allclose(wind[:, 1], 0.75 * wind[:, 0] + 0.25 * wind[:, 2])
    assert_allclose(wind[:, 3], model.estimator().forecast([0]).rotor_wind[:, 0])


@pytest.mark.parametrize("name", ["reduced", "steady", "lkf"])
def test_without_readings_the_forecast_fades_to_the_mean_and_says_so(model, readings, name):
    estimator = model.estimator(name)
    forecasts(estimator, readings[:40])
    informed, unknown = estimator.forecast([0]), estimator.forecast([1e6])
    forecasts(estimator, np.full((100, readings.shape[1]), np.nan))
    assert (informed.rotor_wind_std < 0.7 * unknown.rotor_wind_std).all()
    assert_allclose(estimator.forecast([0]).rotor_wind, unknown.rotor_wind, atol=1e-2)
    assert_allclose(estimator.forecast([0]).rotor_wind_std, unknown.rotor_wind_std, rtol=0.05)


def test_the_free_stream_wind_undoes_the_rotors_induction(model):
    forecast = model.estimator().forecast([0, 10])
    induction = 1 - forecast.rotor_wind / forecast.free_stream_wind
    assert_allclose(4 * induction * (1 - induction), model.case.turbines[0].ct)


@pytest.mark.parametrize("name", ["reduced", *FILTERS])
def test_a_restored_estimator_goes_on_exactly(random, model, readings, tmp_path, name):
    rows = with_gaps(random, readings[:40])
    rows[5:, 2] = np.nan
    estimator = model.estimator(name)
    forecasts(estimator, rows[:20])
    estimator.save(tmp_path / "state.wkc", note="20 steps, naïvely")
    restored = model.restore(tmp_path / "state.wkc")
    assert (restored.filter, restored.note) == (name, "20 steps, naïvely")
    assert_array_equal(forecasts(restored, rows[20:]), forecasts(estimator, rows[20:]))


def test_a_refused_call_changes_nothing(model, readings):
    estimator, twin = model.estimator(), model.estimator()
    for call in (
        lambda: estimator.step(readings[0, :-1]),
        lambda: estimator.step(readings[:2]),
        lambda: estimator.step(np.r_[np.inf, readings[0, 1:]]),
        lambda: estimator.forecast([5, -1]),
        lambda: estimator.forecast([np.nan]),
    ):
        with pytest.raises(windkf.InputError):
            call()
    assert_array_equal(forecasts(estimator, readings[:5]), forecasts(twin, readings[:5]))


@pytest.mark.parametrize(
    ("kind", "name"), [*(("default", name) for name in ("reduced", *FILTERS)), ("large", None), ("exported-set", None)]
)
def test_a_step_that_fails_in_the_filters_update_leaves_no_trace(tmp_path, kind, name):
    # Any reading of the mast overflows single precision: by its unit or, in a large model, by its row.
    core, rows = windkf.load(STORED / f"{kind}-v2.wkf")._core, np.loadtxt(STORED / "readings-v2.txt")[:12]
    texts, tensors = {}, {}
    for member in range(core.members()):
        prefix, own = f"member{member}/" * (member > 0), core.tensors(member)
        own["sensor.unit"] = np.where(np.arange(rows.shape[1]) == 2, 1e-60, own["sensor.unit"])
        if kind == "large":
            own["measurement.data"] = own["measurement.data"].copy()
            own["measurement.data"][slice(*own["measurement.indptr"][2:4])] *= 1e30
        texts |= {prefix + key: text for key, text in core.texts(member).items()}
        tensors |= {prefix + key: values for key, values in own.items()}
    model, rows[:, 2] = windkf.Model(_core.Model(texts, tensors)), np.nan
    estimator, twin = (model.estimator(name, dtype="float32") for _ in range(2))
    for step, values in enumerate(rows):
        if model.is_set:
            for one in (estimator, twin):
                one.set_turbines(running=[step < 6, 1])
        with pytest.raises(windkf.NumericalError):
            estimator.step(np.where(np.arange(len(values)) == 2, 8.5, values + 0.1))
        estimator.save(tmp_path / "failed.wkc")
        twin.save(tmp_path / "twin.wkc")
        assert (tmp_path / "failed.wkc").read_bytes() == (tmp_path / "twin.wkc").read_bytes()
        assert_array_equal(forecasts(estimator, [values]), forecasts(twin, [values]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"filter": "kalman"}, "filter must be one of"),
        ({"dtype": "float16"}, "dtype"),
        ({"members": 10}, "enkf"),
        ({"filter": "enkf", "members": 1}, "members"),
        ({"filter": "enkf", "inflation": 0.5}, "inflation"),
        ({"filter": "enkf", "seed": -1}, "seed"),
    ],
)
def test_bad_options_are_named(model, options, message):
    with pytest.raises(windkf.InputError, match=message):
        model.estimator(**options)


@pytest.mark.parametrize("name", ["ekf", "ukf"])
def test_a_team_of_threads_gives_what_the_blas_does(trained, name):
    content = case_content()
    content["grid"]["spacing"], content["sensors"] = 25, content["sensors"][:3]
    model, rows = trained(content), [[7.5, 7.1, 8.3], [7.2, np.nan, 8.6], [7.4, 6.9, 7.7]]
    fields = []
    for threads in (1, 3):
        estimator = model.estimator(name, threads=threads)
        for row in rows:
            estimator.step(row)
        fields.append([estimator.field().u, estimator.field().u_std, estimator.field().v])
    assert fields[0][0].size == 325
    assert_allclose(*fields, atol=1e-10)
