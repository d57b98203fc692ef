"""Files at any rates come out on the model's step, and no step uses a later reading."""

import tracemalloc

import numpy as np
import pytest

from logfiles import read, sensor
from windkf._base.errors import InputError
from windkf._data.logs.readings import open_readings


def write(path, time, **columns):
    rows = np.column_stack([time, *columns.values()])
    np.savetxt(path, rows, "%.12g", ",", header=",".join(["time", *columns]), comments="")
    return path


@pytest.mark.parametrize("step", [2.5, 2.3625])
@pytest.mark.parametrize("decimals", [6, 2, 1, 0])
def test_a_file_on_the_step_comes_through_row_for_row(tmp_path, step, decimals):
    time, values = np.round(100.2 + step * np.arange(3000), decimals), np.arange(3000.0)
    _, merged_time, merged = read(write(tmp_path / "a.csv", time, a=values), [sensor("a")], step)
    np.testing.assert_array_equal(merged_time, time)
    np.testing.assert_array_equal(merged[:, 0], values)


def test_skipped_rows_become_steps_without_readings(tmp_path):
    _, time, values = read(write(tmp_path / "a.csv", [0, 2.5, 10], a=[1, 2, 3]), [sensor("a"), sensor("b")])
    assert list(time) == [0, 2.5, 5, 7.5, 10]
    np.testing.assert_array_equal(values.T, [[1, 2, np.nan, np.nan, 3], [np.nan] * 5])


def test_each_step_holds_the_mean_of_the_readings_since_the_step_before(tmp_path):
    random = np.random.default_rng(0)
    times = {
        "fast": np.arange(60_000) * 0.05,
        "paced": np.round(np.arange(20, 1200) * 2.3625, 1),
        "slow": np.arange(3.0, 3100, 7),
        "uneven": np.sort(random.uniform(-50, 2000, 900)),
    }
    times = {name: np.round(time, 4) for name, time in times.items()}
    values = {name: np.round(random.normal(size=len(time)), 4) for name, time in times.items()}
    paths = [write(tmp_path / f"{name}.csv", times[name], **{name: values[name]}) for name in times]
    _, time, merged = read(paths, [sensor(name) for name in times], 2.3625)

    assert np.abs(np.diff(time) - 2.3625).max() < 0.11
    for column, name in enumerate(times):
        assert times[name][-1] <= time[-1]
        for step, (before, now) in enumerate(zip([-np.inf, *time[:-1]], time, strict=True)):
            inside = values[name][(times[name] > before + 1e-7) & (times[name] <= now + 1e-7)]
            assert merged[step, column] == pytest.approx(inside.mean() if len(inside) else np.nan, nan_ok=True)


def test_a_sentinel_does_not_enter_a_mean(tmp_path, caplog):
    path = write(tmp_path / "a.csv", [0, 1, 2, 3, 4], a=[1000, 1001, -9999, 1002, 1004])
    assert list(read(path, [sensor("a", unit="hPa")], 2)[2][:, 0]) == [100000, 100100, 100300]
    assert "set aside 1 sentinels" in caplog.text


def test_daily_files_follow_each_other_in_whatever_order_they_are_named(tmp_path):
    paths = [write(tmp_path / "b.csv", [5, 7.5], a=[3, 4]), write(tmp_path / "a.csv", [0, 2.5], a=[1, 2])]
    assert list(read(paths, [sensor("a")])[2][:, 0]) == [1, 2, 3, 4]


def test_loggers_with_the_same_column_are_told_apart_by_file(tmp_path):
    paths = [write(tmp_path / "north_01.dat", [0], BP=[1]), write(tmp_path / "south_01.dat", [0], BP=[2])]
    sensors = [sensor("s", column="BP", file="South_*"), sensor("n", column="BP", file="north_*")]
    assert read(paths, sensors)[2].tolist() == [[2, 1]]
    with pytest.raises(InputError, match="'s' and 'n' would both read column 'BP'"):
        read(paths, [sensor("s", column="BP"), sensor("n", column="BP")])


def test_files_are_lined_up_across_time_zones_or_refused(tmp_path):
    (tmp_path / "a.csv").write_text("time,a\n2024-03-14T12:00:00Z,1\n")
    (tmp_path / "b.csv").write_text("time,b\n2024-03-14 13:00:00,2\n")
    (tmp_path / "c.csv").write_text("time,c\n1710417600000,3\n")
    paths, sensors = sorted(tmp_path.iterdir()), [sensor(name) for name in "abc"]
    with pytest.raises(InputError, match="--time-zone"):
        read(paths, sensors)
    assert read(paths, sensors, time_zone="+01:00")[2].tolist() == [[1, 2, 3]]


def test_memory_does_not_grow_with_the_length_of_a_file(tmp_path, monkeypatch):
    for size in ("tables.delimited._CHUNK_CELLS", "logs.spool._CHUNK_VALUES", "tables.layout._HEAD_CHARACTERS"):
        monkeypatch.setattr(f"windkf._data.{size}", 2000)

    def peak(rows):
        path = write(tmp_path / "a.csv", 2.5 * np.arange(rows), a=np.arange(rows) % 100)
        tracemalloc.start()
        assert sum(len(block.time) for block in open_readings([path], [sensor("a")], 2.5).blocks()) == rows
        _, highest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return highest

    assert peak(30_000) < 1.2 * peak(3000)
