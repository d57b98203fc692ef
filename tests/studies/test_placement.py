"""Placing sensors on the small farm, from Python and the command line."""

import csv

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from scipy import linalg

import farms
import windkf
from farms import field_of, make_record, write_case
from windkf._data.site.case_file import load_case
from windkf._studies.placement.areas import Area

FEW_MODES = {"modes": 25}
KEPT = ["nacelle_T1", "nacelle_T2", "mast"]
HEADER = "name,kind,x,y,noise"


def case_content():
    """The small farm on a coarser grid, since every placement calibrates a model."""
    content = farms.case_content()
    return {**content, "grid": {**content["grid"], "spacing": 75}}


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("coarse")
    paths = farms.Farm(write_case(folder / "case.yaml", case_content()), folder / "train.nc", folder / "test.nc")
    make_record(1500, seed=1).to_netcdf(paths.train)
    make_record(400, seed=2).to_netcdf(paths.test)
    return paths


@pytest.fixture(scope="module")
def model(farm):
    return windkf.train(farm.case, farm.train)


@pytest.fixture(scope="module")
def poisson_model(farm):
    return windkf.train(farm.case, farm.train, prior="white", pressure="poisson")


@pytest.fixture(scope="module")
def model_file(farm, model):
    model.save(farm.case.with_name("model.wkf"))
    return farm.case.with_name("model.wkf")


@pytest.fixture(autouse=True)
def short_sweep(monkeypatch):
    for module in ("report", "request"):
        monkeypatch.setattr(f"windkf._studies.placement.{module}.SWEEP", (0.3, 0.5, 0.7))


def table(folder, name, *lines):
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name


def names(placement, kind):
    return [sensor.name for sensor in placement.sensors if sensor.kind == kind]


def gates(folder):
    """Lidar gates upwind of T1, of T2, of neither, and behind both."""
    spots = {"T1": (180, 0), "T2": (380, 60), "aside": (180, -150), "behind": (600, -50)}
    return table(folder, "gates.csv", HEADER, *(f"{name},wind,{x},{y},0.1" for name, (x, y) in spots.items()))


def steady_error(parts, rows=None):
    """The steady filter's error in `rows` x, or else in u, over that with no sensors."""
    C, V = parts.readout.linearized(parts.case), parts.dynamics.prior.covariance
    P = linalg.solve_discrete_are(parts.dynamics.transition.T, C.T, parts.dynamics.process_noise, parts.readout.noise)
    P -= P @ C.T @ linalg.solve(C @ P @ C.T + parts.readout.noise, C @ P)
    H = np.eye(len(V) // 2, len(V)) if rows is None else rows
    return np.trace(H @ P @ H.T) / np.trace(H @ V @ H.T)


@pytest.fixture(scope="module")
def placement(model, farm):
    return windkf.place(model, count=5, record=farm.test, **FEW_MODES)


def test_the_command_writes_a_table_for_a_case_a_model_and_a_report(cli, farm, model_file, placement, tmp_path):
    out, cut, report = (tmp_path / name for name in ("sensors.csv", "cut.wkf", "report.html"))
    extras = "--model-out", cut, "--report", report, "--record", farm.test, "--modes", 25
    outcome = cli("place", model_file, "--count", 5, "-o", out, *extras)
    assert outcome.status == 0, outcome.err
    case = load_case(write_case(tmp_path / "case.yaml", {**case_content(), "sensors": out.name}))
    assert case.sensors == placement.sensors == windkf.load(cut).case.sensors
    assert [sensor.name for sensor in case.sensors if sensor.kind != "pressure"] == KEPT
    assert case.is_pressure.sum() == 5
    page = report.read_text(encoding="utf-8")
    assert page.count('src="data:image/png') == 3
    assert f"{placement.measured.field:.3f}" in outcome.out
    assert f"<td>{placement.expected.field:.3f}</td><td>{placement.measured.field:.3f}</td>" in page


def test_expected_skill_is_near_the_measured_one(placement):
    assert placement.measured.field == pytest.approx(placement.expected.field, abs=0.08)
    np.testing.assert_allclose(placement.measured.rotors, placement.expected.rotors, atol=0.15)
    assert 0 < placement.loss < 0.5


def test_a_cut_down_model_equals_one_trained_for_its_sensors_and_its_bands_hold(model, farm, placement, tmp_path):
    cut = model.with_sensors(placement.model.sensor_names)
    content = {**case_content(), "sensors": [sensor.model_dump(exclude_defaults=True) for sensor in placement.sensors]}
    trained = windkf.train(write_case(tmp_path / "case.yaml", content), farm.train)
    ours, theirs = (windkf.evaluate(one, farm.test, leads=[15]) for one in (cut, trained))
    assert ours.scores["all sensors"].field_skill == pytest.approx(theirs.scores["all sensors"].field_skill, abs=1e-6)
    assert ours.coverage.field == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize(
    ("given", "message"), [([], "at least one"), (["mast", "p9"], "no sensor 'p9'"), (["mast"] * 2, "more than once")]
)
def test_a_model_is_only_cut_down_to_its_own_sensors(model, given, message):
    with pytest.raises(windkf.InputError, match=message):
        model.with_sensors(given)


@pytest.mark.parametrize("objective", ["field", "output"])
def test_predicted_error_is_that_of_the_cut_down_models_own_filter(poisson_model, objective):
    found = windkf.place(poisson_model, count=2, objective=objective)
    whole = field_of(poisson_model)
    rows = None if objective == "field" else whole.readout.linearized(whole.case)
    assert len(names(found, "pressure")) == 2
    assert found.predicted_error == pytest.approx(steady_error(field_of(found.model), rows), rel=1e-5)


def test_with_no_record_it_is_that_of_the_delivered_model_too(tmp_path):
    nacelle = case_content()["sensors"][0] | {"free_stream": True}
    untrained = windkf.train(write_case(tmp_path / "case.yaml", {**case_content(), "sensors": [nacelle]}))
    found = windkf.place(untrained, count=2, candidates=gates(tmp_path))
    assert found.predicted_error == pytest.approx(steady_error(field_of(found.model)), rel=1e-4)


@pytest.mark.parametrize("turbine", ["T1", "T2"])
def test_a_rotors_forecast_wants_a_gate_upwind_of_that_rotor(tmp_path, turbine):
    content = {**case_content(), "sensors": case_content()["sensors"][:1]}
    untrained = windkf.train(write_case(tmp_path / "case.yaml", content))
    found = windkf.place(
        untrained, count=1, objective="rotor", turbines=[turbine], candidates=gates(tmp_path), **FEW_MODES
    )
    assert found.model.sensor_names == ["nacelle_T1", turbine]
    assert found.expected.rotors[untrained.turbine_names.index(turbine)] == pytest.approx(1 - found.predicted_error)


def test_a_budget_buys_barometers_or_a_mast_as_their_prices_decide(model, tmp_path):
    def bought(mast_cost, barometer_cost):
        rows = (f"b{x}_{y},pressure,{x},{y},0.05,{barometer_cost}" for x in (100, 300) for y in (-120, 0, 120))
        offers = table(tmp_path, "offers.csv", f"{HEADER},cost", f"new,wind,100,-110,0.1,{mast_cost}", *rows)
        found = windkf.place(model, budget=1000, candidates=offers, **FEW_MODES)
        return found.cost, names(found, "wind"), len(names(found, "pressure"))

    assert bought(1000, 400) == (1000, ["mast", "new"], 0)
    assert bought(1001, 400) == (800, ["mast"], 2)


def test_installed_sensors_stay_and_count_and_excluded_areas_stay_empty(model, tmp_path):
    installed = table(tmp_path, "old.csv", HEADER, "old,pressure,40,0,0.05", "p5_0,pressure,540,-110,0.05")
    areas = table(tmp_path, "areas.csv", "area,x,y,margin", "road,0,0,20", "road,600,0,", "house,140,110,5")
    found = windkf.place(model, count=12, installed=installed, exclude=areas, **FEW_MODES)
    allowed = {f"p{i}_{j}" for i in range(6) for j in (0, 2)} - {"p1_2"}
    assert set(names(found, "pressure")) == allowed | {"old"}
    assert found.cost == 10
    with pytest.raises(windkf.InputError, match=r"only 10 candidates .* outside the excluded areas, and 2 in place"):
        windkf.place(model, count=13, installed=installed, exclude=areas)
    with pytest.raises(windkf.InputError, match="includes the 2 pressure sensors"):
        windkf.place(model, count=1, installed=installed)


def test_an_area_covers_its_inside_its_edge_and_its_margin(random):
    corners, points = np.array([(0, 0), (4, 0), (4, 4), (2, 1), (0, 4.0)]), random.uniform(-1, 5, (500, 2))
    np.testing.assert_array_equal(Area("notch", corners, 0).covers(points), Outline(corners).contains_points(points))
    assert Area("notch", corners, 0).covers(corners).all()
    np.testing.assert_array_equal(Area("well", corners[:1], 2).covers(points), np.hypot(*points.T) <= 2)


def test_a_greater_loss_of_held_out_skill_needs_fewer_sensors(model):
    ways = {"max_loss": 0.02}, {"max_loss": 0.2}, {"max_loss": 0.2, "method": "proximal"}, {"count": 18}
    strict, loose, convex, everything = (windkf.place(model, **way, **FEW_MODES) for way in ways)
    assert loose.loss == pytest.approx(1 - loose.expected.field / everything.expected.field)
    assert strict.loss <= 0.02 < loose.loss <= 0.2
    assert loose.cost < strict.cost < 18
    assert convex.loss <= 0.2
    assert convex.cost < 18


def test_the_convex_selection_gives_a_path_or_an_exact_count(cli, model, model_file, placement, tmp_path):
    outcome = cli("place", model_file, "--beta", "0,1,0.4", "--modes", 25, "-o", tmp_path / "out.csv")
    counts = {
        words[0]: int(words[1]) for line in outcome.out.splitlines() if (words := line.split())[-1:] == ["converged"]
    }
    assert counts["0"] == 18 > counts["0.4"] > counts["1"] == 0
    assert (tmp_path / "out.csv").read_text().count(",pressure,") == counts["0.4"]
    found = windkf.place(model, count=5, method="proximal", **FEW_MODES)
    assert len(names(found, "pressure")) == 5
    assert found.counts_by_beta
    assert found.predicted_error == pytest.approx(placement.predicted_error, rel=0.02)


def test_names_and_columns_survive_the_table_and_stay_text(model, tmp_path):
    rows = '=1+1,wind,100.125,0,0.1,30,km/h,"{""id"": ""7""}",80', '"<b>Süd, ""2""</b>",wind,200,50,0.1,,,,'
    offers = table(tmp_path, "offers.csv", f"{HEADER},azimuth,unit,rows,z", *rows)
    found = windkf.place(model, count=3, candidates=offers, modes=10)
    assert (dict(found.sensors[3].rows), found.sensors[3].z) == ({"id": "7"}, 80)
    found.write_csv(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)][3:] == ["'=1+1", '<b>Süd, "2"</b>']
    assert (
        load_case(write_case(tmp_path / "case.yaml", {**case_content(), "sensors": "out.csv"})).sensors == found.sensors
    )
    found.write_report(tmp_path / "report.html")
    assert "&lt;b&gt;Süd" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give one of count, budget, max_loss and beta, not none"),
        (["--count", 3, "--budget", 3], "not count and budget"),
        (["--count", 19], "count is 19, but there are only 18 candidates for pressure sensors"),
        (["--count", -1], "count must be a whole number"),
        (["--budget", 0.5], "buys nothing"),
        (["--max-loss", 10], "10 % is 0.1"),
        (["--beta", 1312], "beta must lie from 0"),
        (["--beta", "high"], "--beta takes numbers"),
        (["--beta", 0.1, "--method", "greedy"], "cannot be 'greedy'"),
        (["--count", 3, "--turbine", "T1"], "option of the objective 'rotor'"),
        (["--count", 3, "--objective", "rotor", "--turbine", "T9"], "no turbine 'T9'"),
        (["--count", 3, "--lead", 900], "tell nothing beyond"),
        (["--count", 3, "--candidates", "absent.csv"], "absent.csv: no such file"),
        (["--count", 3, "--report", "out.csv"], "named for two outputs"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(cli, model_file, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("place", model_file, "-o", "out.csv", *arguments)
    assert outcome.status == 1
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("option", "lines", "message"),
    [
        ("candidates", [HEADER], "has a header but no sensors"),
        ("candidates", [HEADER, "n,nacelle,300,0,0.1"], "no candidates to choose from"),
        ("candidates", [HEADER, "far,wind,9000,0,0.1"], "'far' at .* is outside the grid"),
        ("candidates", [f"{HEADER},cost", "a,wind,9,0,0.1,5", "b,wind,19,0,0.1,"], "line 3: cost is missing"),
        ("candidates", [f"{HEADER},cost", "a,wind,9,0,0.1,0"], "line 2: cost is 0"),
        ("installed", [HEADER, "a,wind,9,0,0.1", "a,wind,19,0,0.1"], "2 sensors are named 'a'"),
        ("exclude", ["area,x,y,margin", "all,0,0,9000"], "rules out all 18"),
        ("exclude", ["area,x,y", "road,0,0", "road,9,0"], "'road' encloses nothing"),
        ("exclude", ["area,x,y,margin", "road,0,0,5", "road,9,0,6"], "margins 5 and 6"),
        ("exclude", ["area,x,y,margin", "well,0,,5"], "line 2: y is missing"),
        ("exclude", ["area,x,y,margin", "well,0,0,-5"], "margin cannot be -5"),
        ("exclude", ["area,x [km],y,margin", "well,0,0,5"], "x is in 'km'"),
    ],
)
def test_a_bad_table_is_refused_by_name(model, tmp_path, option, lines, message):
    with pytest.raises(windkf.InputError, match=message) as refusal:
        windkf.place(model, count=1, **{option: table(tmp_path, "given.csv", *lines)})
    assert "given.csv" in str(refusal.value)


def test_what_a_model_cannot_judge_is_refused(farm, model, poisson_model, tmp_path):
    content = {**case_content(), "sensors": case_content()["sensors"][:1]}
    wind_only = windkf.train(write_case(tmp_path / "case.yaml", content), farm.test)
    with pytest.raises(windkf.InputError, match="the model has no pressure sensors"):
        windkf.place(wind_only, count=1)
    with pytest.raises(windkf.InputError, match="trained without pressure"):
        windkf.place(wind_only, count=1, candidates=table(tmp_path, "p.csv", HEADER, "p,pressure,9,9,1"))
    with pytest.raises(windkf.InputError, match="only choose among its own sensors"):
        windkf.place(poisson_model, count=1, candidates=gates(tmp_path))
    make_record(60, seed=3).assign_coords(time=np.arange(60.0)).to_netcdf(tmp_path / "fast.nc")
    with pytest.raises(windkf.InputError, match=r"fast\.nc: time has a step of 1 s"):
        windkf.place(model, count=3, record=tmp_path / "fast.nc")
