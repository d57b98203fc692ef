"""Of all that a simulation wrote, `windkf convert` takes the source that is right, and says which."""

import netCDF4
import numpy as np
import pytest
import xarray as xr

CASE = """inflow: {speed: 8, turbulence_intensity: 0.08, density: 1.2}
turbines: [{name: T1, x: 378, y: 0, diameter: 126, hub_height: 90, ct: 0.75}]
grid: {x: [0, 756], y: [-189, 189], spacing: 63}
sensors: []
"""
LATTICE = [(63 * i, 63 * j - 189) for j in range(7) for i in range(13)]
HUB = (0, -189, 0), (756, 0, 0), (0, 378, 0), (25, 13), (0, 0, 1), [5, 90]
PLANES = {
    "across": ((0, -200, 10), (0, 400, 0), (0, 0, 200), (11, 21), (1, 0, 0), [0, 252, 504, 756]),
    "along": ((0, 0, 10), (756, 0, 0), (0, 0, 200), (13, 21), (0, 1, 0), [-189, 0, 189]),
    "small": ((300, -60, 0), (150, 0, 0), (0, 120, 0), (31, 25), (0, 0, 1), [0, 90]),
    "coarse": ((0, -189, 0), (756, 0, 0), (0, 378, 0), (4, 3), (0, 0, 1), [5, 90]),
}


@pytest.fixture
def run(tmp_path):
    (tmp_path / "run").mkdir()
    return tmp_path / "run"


@pytest.fixture
def converted(tmp_path, run, cli):
    def convert(*flags):
        """The record at the rotor, if one is written, and all that the command said."""
        (tmp_path / "case.yaml").write_text(CASE)
        outcome = cli("convert", tmp_path / "case.yaml", run, "-o", tmp_path / "a.nc", *flags)
        record = None if outcome.status else xr.load_dataset(tmp_path / "a.nc", decode_timedelta=False).sel(x=378, y=0)
        return record, " ".join((outcome.out + outcome.err).split())

    return convert


def write_amr(path, planes):
    with netCDF4.Dataset(path, "w") as data:
        data.createDimension("num_time_steps"), data.createDimension("ndim", 3)
        data.createVariable("time", "f8", ("num_time_steps",))[:] = np.arange(4)
        for name, (origin, first, second, counts, normal, offsets) in planes.items():
            shares = np.meshgrid(offsets, np.linspace(0, 1, counts[1]), np.linspace(0, 1, counts[0]), indexing="ij")
            points = origin + np.stack(shares, axis=-1).reshape(-1, 3) @ [normal, second, first]
            group = data.createGroup(name)
            group.createDimension("num_points", len(points))
            group.setncatts({"axis1": first, "axis2": second})
            group.createVariable("coordinates", "f8", ("num_points", "ndim"))[:] = points
            u = np.tile(8 - 3 * np.exp(-(((points[:, 0] - 378) / 100) ** 2) - (points[:, 1] / 60) ** 2), (4, 1))
            for key, values in {"velocityx": u, "velocityy": 0 * u, "p": 0 * u + 1}.items():
                group.createVariable(key, "f8", ("num_time_steps", "num_points"))[:] = values


def write_palm(path, times, heights, wind, pressure, content="xy", xs=(-63, 820, 63)):
    axes = {"time": np.array(times, float), "zu_xy": np.array(heights, float), "y": np.arange(-252.0, 253, 63)}
    axes["x"] = np.arange(*xs, dtype=float)
    time, z, *_ = np.meshgrid(*axes.values(), indexing="ij")
    fields = {"u_xy": wind(time) + 0 * z, "v_xy": 0 * z, "p_xy": pressure(z) + 0 * z}
    data = xr.Dataset({name: (tuple(axes), values) for name, values in fields.items()}, axes, {"data_content": content})
    data.to_netcdf(path, encoding={name: {"_FillValue": -9999.0} for name in fields})


@pytest.mark.parametrize("name", PLANES)
def test_the_fine_horizontal_plane_that_covers_the_grid_is_taken(run, converted, name):
    write_amr(run / "sampling.nc", {name: PLANES[name], "hub": HUB})
    record, said = converted()
    assert record.u.values == pytest.approx([5] * 4)
    assert "u from hub/velocityx" in said
    assert "p_ground from hub/p" in said


@pytest.mark.parametrize("name", ["across", "along"])
def test_vertical_planes_alone_make_no_record(run, converted, name):
    write_amr(run / "sampling.nc", {name: PLANES[name]})
    record, said = converted()
    assert record is None
    assert "slices of vertical planes" in said


def test_vertical_planes_that_lie_close_together_are_a_volume(run, converted):
    write_amr(run / "sampling.nc", {"box": (*PLANES["across"][:5], np.arange(0, 757, 31.5))})
    assert converted()[0].u[0] == pytest.approx(5)


def test_amr_winds_pressure_follows_the_runs_own_density(run, converted):
    write_amr(run / "sampling.nc", {"hub": HUB})
    record, said = converted()
    assert record.p_ground[0] == pytest.approx(1)
    assert "assumed to be the case's 1.2 kg/m3" in said
    (run / "abl.inp").write_text("# incflo.density = 9\nincflo.density = 1.0 # kg/m3\n")
    assert converted()[0].p_ground[0] == pytest.approx(1.2)
    assert converted("--density", 0.6)[0].p_ground[0] == pytest.approx(2)


def test_averages_and_other_domains_are_not_spliced_in_as_restarts(run, converted):
    def gusty(time):
        return 8 + (-1) ** (time // 10)

    write_palm(run / "a_xy.000.nc", range(10, 91, 10), [5, 85], gusty, np.sign)
    write_palm(run / "a_xy.001.nc", range(100, 181, 10), [5, 85], gusty, np.sign)
    write_palm(run / "a_av_xy.000.nc", range(30, 181, 30), [5, 85, 90], np.ones_like, np.sign, "xy_av")
    write_palm(run / "a_N02_xy.000.nc", range(55, 181, 5), [5, 85], np.ones_like, np.sign, xs=(300, 500, 20))
    record, said = converted()
    assert record.u.values.tolist() == [7, 9] * 9
    read = [str(run / f"a_xy.00{k}.nc") for k in (0, 1)]
    assert record.source_files.split("\n") == read
    assert " ".join(f"Read {file}" for file in read) + " Wrote" in said
    assert converted("--start", 100)[0].source_files == read[1]


@pytest.mark.parametrize(("height", "value"), [(-1, 100), (0, np.nan), (0, 0)])
def test_a_column_mean_or_an_empty_level_is_not_the_ground(run, converted, height, value):
    write_palm(run / "a_xy.nc", [10, 20], [height, 5, 85], np.sqrt, lambda z: np.where(z == height, value, z))
    assert converted()[0].p_ground.values.tolist() == [5, 5]


def test_fast_farms_planes_need_no_flags(run, converted):
    for count in range(4):
        for name, shape, z in (
            ("Low.DisXY001", (13, 7, 1), 30),
            ("Low.DisXY002", (13, 7, 1), 90),
            ("Low.DisYZ001", (1, 7, 13), 0),
        ):
            (run / f"farm.{name}.{count:03}.vtk").write_text(
                f"# vtk DataFile Version 3.0\nDisturbed wind of Slice at time = {100 + 2.5 * count:g} seconds.\nASCII\n"
                f"DATASET STRUCTURED_POINTS\nDIMENSIONS {' '.join(map(str, shape))}\nORIGIN 0 -189 {z}\n"
                "SPACING 63 63 10\nPOINT_DATA 91\nVECTORS Velocity float\n" + f"{z / 10 + count} 0 0\n" * 91
            )
    record, said = converted()
    assert (record.time.values.tolist(), record.u.values.tolist()) == ([0, 2.5, 5, 7.5], [9, 10, 11, 12])
    assert said.count("Read ") == 4


@pytest.mark.parametrize("top", ["#   face_x  face_y  face_z", "# x y z"])
def test_openfoam_foundations_raw_surfaces_need_no_flags(run, converted, top):
    for time in range(3):
        (folder := run / "surfaces" / str(time)).mkdir(parents=True)
        for name, z in (("hub", 90), ("ground", 1)):
            rows = "".join(f"{x} {y} {z} 1 2 3 {z} {8 + time} 0.5 0\n" for x, y in LATTICE)
            (folder / f"{name}.xy").write_text(f"{top} UMean_x UMean_y UMean_z p U_x U_y U_z\n{rows}")
    record, _ = converted()
    assert (record.u.values.tolist(), record.v[0], record.p_ground[0]) == ([8, 9, 10], 0.5, pytest.approx(1.2))
