"""`windkf convert` on files built here from a known flow, on VTK's own output, and on real runs."""

import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import windkf
from windkf._base.errors import InputError
from windkf._data.convert.layers import Options
from windkf._data.convert.record_writer import convert
from windkf._data.record import read_record
from windkf._data.site.case import Case
from windkf._data.site.case_file import load_case

VTK_FILES = sorted((Path(__file__).parents[1] / "files" / "vtk").glob("*.vt?"))
AXIS = np.arange(0.0, 401, 50)


def case_on(x=(100, 300), y=(100, 300), spacing=25, hub_height=90):
    turbine = {"name": "T", "x": np.mean(x), "y": np.mean(y), "diameter": 100, "hub_height": hub_height, "ct": 0.7}
    inflow = {"speed": 10, "turbulence_intensity": 0.1, "density": 1.2}
    return Case(inflow=inflow, turbines=[turbine], grid={"x": x, "y": y, "spacing": spacing}, sensors=[])


def flow(time, x, y, z):
    """u, v and p: linear, so that interpolation is exact, and different at each height."""
    return 8 + x / 100 + time / 50 + (z - 90) / 30, y / 200 - time / 100, 3 + x / 50 - y / 80 + time / 10 + z


def assert_is_flow(record, times, names=("u", "v", "p_ground", "p_hub")):
    time, x, y = np.meshgrid(times, record.x, record.y, indexing="ij")
    expected = dict(zip(("u", "v", "p_hub"), flow(time, x, y, 90), strict=True), p_ground=flow(time, x, y, 5)[2])
    np.testing.assert_allclose(record.time, np.subtract(times, times[0]))
    assert set(record.data_vars) == set(names)
    for name in names:
        np.testing.assert_allclose(record[name], expected[name], atol=1e-4)


@pytest.fixture
def converted(tmp_path):
    def run(*sources, case=None, **options):
        convert(case or case_on(), sources, tmp_path / "record.nc", Options(**options))
        return xr.load_dataset(tmp_path / "record.nc", decode_timedelta=False)

    return run


def lattice(*heights):
    return np.stack(np.meshgrid(AXIS, AXIS, heights), axis=-1).reshape(-1, 3)


def write_probes(folder, times, points, wrong_after=np.inf):
    folder.mkdir(parents=True)
    top = "".join(f"# Probe {k} ({x} {y} {z})\n" for k, (x, y, z) in enumerate(points)) + "#  Probe 0 1\n#  Time\n"
    rows = [(time, *flow(time + 100 * (time > wrong_after), *points.T)) for time in times]
    winds = (f"{t} " + "  ".join(f"({a} {b} 0)" for a, b in zip(u, v, strict=True)) + "\n" for t, u, v, _ in rows)
    (folder / "U").write_text(top + "".join(winds))
    (folder / "p").write_text(top + "".join(f"{t} {' '.join(map(str, p / 1.2))}\n" for t, _, _, p in rows))


def gridded(times, names=("u", "v", "p"), heights=(5.0, 50.0, 90.0)):
    axes = {"time": np.array(times, dtype=float), "z": np.array(heights), "y": AXIS, "x": AXIS}
    time, z, y, x = np.meshgrid(*axes.values(), indexing="ij")
    return xr.Dataset({name: (tuple(axes), f) for name, f in zip(names, flow(time, x, y, z), strict=True)}, axes)


def test_probes_in_any_order_give_a_record_that_trains(tmp_path, converted):
    write_probes(tmp_path / "probes" / "10", [10, 12, 14], np.random.default_rng(0).permutation(lattice(5, 90)))
    assert_is_flow(converted(tmp_path / "probes"), [10, 12, 14])
    assert read_record(tmp_path / "record.nc", case_on()).step_seconds == 2


def test_the_command_says_where_each_variable_came_from(tmp_path, cli):
    write_probes(tmp_path / "probes" / "0", [10, 12, 14], lattice(5, 90))
    (tmp_path / "case.yaml").write_text(case_on().model_dump_json())
    outcome = cli("convert", tmp_path / "case.yaml", tmp_path / "probes", "-o", tmp_path / "a.nc", "--unit", "p=Pa")
    assert f"p_ground from p of the probes in {tmp_path / 'probes'} at z = 5 m" in outcome.out
    assert xr.load_dataset(tmp_path / "a.nc").p_ground[0, 0, 0] == pytest.approx(flow(10, 100, 100, 5)[2] / 1.2)


def test_a_restart_replaces_the_times_it_repeats(tmp_path, converted):
    write_probes(tmp_path / "probes" / "0", [0, 2, 4, 6], lattice(5, 90), wrong_after=3)
    write_probes(tmp_path / "probes" / "2", [3, 4, 6, 8], lattice(5, 90))
    with (tmp_path / "probes" / "0" / "U").open("a") as killed:
        killed.write("8 (1.0 2.")
    assert_is_flow(converted(tmp_path / "probes", step_seconds=2), [0, 2, 4, 6, 8])


def test_raw_planes_on_scattered_points(tmp_path, converted):
    random = np.random.default_rng(1)
    for time in (9, 10, 11):
        (folder := tmp_path / "planes" / str(time)).mkdir(parents=True)
        for surface, height in (("a", 90), ("b", 5)):
            points = lattice(height) + random.uniform(-20, 20, (81, 3)) * [1, 1, 0]
            u, v, p = flow(time, *points.T)
            for name, values in (("U", [u, v, 0 * u]), ("p_rgh", [p / 1.2])):
                header = f"{name}  FACE_DATA 81\nx y z {name}"
                np.savetxt(folder / f"{name}_{surface}.raw", np.column_stack([points, *values]), header=header)
    assert_is_flow(converted(tmp_path / "planes"), [9, 10, 11])


@pytest.mark.parametrize("path", VTK_FILES, ids=lambda path: path.name)
def test_every_vtk_encoding(converted, path):
    assert_is_flow(converted(path), [0], names=("u", "v"))


@pytest.mark.parametrize("path", VTK_FILES, ids=lambda path: path.name)
def test_a_cut_vtk_file_is_refused(tmp_path, converted, path):
    data = path.read_bytes()
    for length in (40, len(data) // 3, len(data) // 2):
        (tmp_path / path.name).write_bytes(data[:length])
        with pytest.raises(InputError, match=path.name):
            converted(tmp_path / path.name)


def test_numbered_planes_need_a_step(tmp_path, converted):
    paths = [shutil.copy(VTK_FILES[0], tmp_path / f"plane_{number}.vtp") for number in (9, 10)]
    with pytest.raises(InputError, match="--step"):
        converted(*map(Path, paths))
    assert list(converted(*map(Path, paths), step_seconds=3).time) == [0, 3]


def test_amr_wind_planes_along_any_axes(tmp_path, converted):
    i, j = (index.ravel() for index in np.meshgrid(np.linspace(0, 1, 13), np.linspace(0, 1, 11)))
    plane = np.array([200, -100, 0]) + i[:, None] * [300, 300, 0] + j[:, None] * [-300, 300, 0]
    points, time = np.vstack([plane + np.array([0, 0, offset]) for offset in (5, 90)]), np.array([1.0, 2, 3])
    fields = zip(("velocityx", "velocityy", "p"), flow(time[:, None], *points.T), strict=True)
    group = xr.Dataset({name: (("num_time_steps", "num_points"), values) for name, values in fields})
    xr.Dataset({"time": ("num_time_steps", time)}).to_netcdf(path := tmp_path / "sampling00000.nc")
    group.assign(coordinates=(("num_points", "ndim"), points)).to_netcdf(path, mode="a", group="hub")
    assert_is_flow(converted(path), time)


def test_palm_is_staggered_unevenly_timed_and_may_end_unwritten(tmp_path, converted):
    times = np.array([0.2, 2.1, 4.3, 6.2, 8.4])
    axes = {"time": times, "zu_xy": np.array([5.0, 90]), "xu": AXIS, "x": AXIS + 25, "yv": AXIS, "y": AXIS + 25}
    data = xr.Dataset(coords=axes)
    for k, (name, y, x) in enumerate((("u_xy", "y", "xu"), ("v_xy", "yv", "x"), ("p_xy", "y", "x"))):
        t, z, ys, xs = np.meshgrid(times, axes["zu_xy"], axes[y], axes[x], indexing="ij")
        data[name] = ("time", "zu_xy", y, x), flow(t, xs, ys, z)[k], {"units": "Pa" if k == 2 else "m/s"}
    data = data.assign_coords(time=[*times[:-1], np.nan])
    data.to_netcdf(tmp_path / "run_xy.nc", encoding={name: {"_FillValue": -999999.0} for name in data.variables})
    data[["u_xy"]].mean(["y", "xu"]).to_netcdf(tmp_path / "run_pr.nc")
    assert_is_flow(converted(tmp_path, step_seconds=2), [0.2, 2.2, 4.2, 6.2])


def test_netcdf_with_other_names_axis_order_units_and_origin(tmp_path, converted):
    data = gridded([0, 60, 120], ("east", "north_wind", "pres")).isel(y=slice(None, None, -1))
    data["east"], data["pres"] = data.east * 3.6, (data.pres / 100).assign_attrs(units="hPa")
    data["north_wind"].attrs = {"standard_name": "northward_wind", "units": "m s-1"}
    data["time"] = (data.time / 60).assign_attrs(units="minutes since 2024-01-01")
    data["x"] = ((data.x + 7000) / 1000).assign_attrs(units="km")
    data.rename(x="along", east="wind_e").transpose("along", "time", "y", "z").to_netcdf(path := tmp_path / "a.nc")
    record = converted(path, names={"u": "wind_e", "x": "along"}, units={"u": "km/h"}, offset=(-7000, 0))
    assert_is_flow(record, [0, 60, 120])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda data: data.isel(x=slice(4)), {}, "x 0 to 150 m.*do not cover"),
        (lambda data: data.isel(z=[0, 1]), {}, "near z = 90 m; it is at z = 5, 50 m"),
        (lambda data: data.rename(u="w"), {}, "--var u=NAME"),
        (lambda data: data.rename(x="i"), {}, "--var x=i"),
        (lambda data: data.assign(u=data.u.assign_attrs(units="K")), {}, "'K'; give --unit u="),
        (lambda data: data.where((data.x != 200) | (data.time < 2)), {}, "no value near x 175 m.* at time 2 s"),
        (lambda data: data.assign_coords(time=[0, 1, 2, 50]), {}, "nothing from 2 to 50 s"),
        (lambda data: data, {"start": 9}, "runs from 0 to 3 s"),
        (lambda data: data, {"ground_height": 20}, "no ground pressure.*5, 50, 90"),
    ],
)
def test_a_faulty_source_is_refused_and_leaves_no_file(tmp_path, converted, change, options, message):
    change(gridded([0, 1, 2, 3])).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match=f"a.nc.*{message}"):
        converted(tmp_path / "a.nc", **options)
    assert [path.name for path in tmp_path.iterdir()] == ["a.nc"]


def test_memory_does_not_grow_with_the_number_of_snapshots(tmp_path, monkeypatch):
    for module in ("netcdf", "record_writer"):
        monkeypatch.setattr(f"windkf._data.convert.{module}._BLOCK_VALUES", 5000)

    def peak(count):
        gridded(range(count), heights=[90.0]).to_netcdf(tmp_path / "a.nc")
        tracemalloc.start()
        convert(case_on(spacing=10), [tmp_path / "a.nc"], tmp_path / "record.nc", Options())
        _, highest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return highest

    snapshot_bytes = 3 * 8 * AXIS.size**2
    assert peak(600) - peak(150) < 0.2 * 450 * snapshot_bytes


@pytest.mark.parametrize(
    ("folders", "count", "tolerance"),
    [([""], 12, 0.0101), (["hub", "ground"], 12, 0.0101), (["planesVtk"], 3, 0.013), (["planesRaw"], 3, 0.013)],
)
def test_real_openfoam_output_equals_the_sample_to_its_rounding(shared, converted, folders, count, tolerance):
    sources = [shared / "data/openfoam/native" / folder for folder in folders]
    record = converted(*sources, case=load_case(windkf.sample_file("two_turbines.yaml")))
    with xr.open_dataset(windkf.sample_file("openfoam_train.nc"), decode_timedelta=False) as sample:
        xr.testing.assert_allclose(record, sample.isel(time=slice(count)), rtol=0, atol=tolerance)
    assert record.source_start_time == 1502.5


def test_real_sowfa_plane(shared, converted):
    path = shared / "data/public/les/sowfa_instant_plane/U_slice_horizontal.vtk"
    record = converted(path, case=case_on((5, 1995), (5, 995), 10, hub_height=119))
    lines = path.read_text().splitlines()
    for cell in (0, 12_345, 19_999):
        corners = [lines[5 + int(index)].split() for index in lines[20308 + cell].split()[1:]]
        x, y, _ = np.array(corners, dtype=float).mean(axis=0)
        at = record.isel(time=0).sel(x=x, y=y)
        assert (at.u, at.v) == pytest.approx([float(word) for word in lines[40311 + cell].split()[:2]], abs=1e-5)


def test_real_sowfa_volume_has_its_wake_where_yaw_puts_it(shared, converted):
    path = shared / "data/public/les/sowfa_mean_volume/array.mean0D_UAvg.vtk"
    u = converted(path, case=case_on((758, 1738), (660, 1040), 10)).u.isel(time=0)
    assert u[0, 0] == pytest.approx(float(path.read_text().splitlines()[10 + 8 * 99 * 39].split()[0]), abs=1e-4)
    assert 810 <= u.sel(x=1628).idxmin("y") <= 820
