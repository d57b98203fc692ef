"""Containers give the table that they hold, and each file's time is settled by what the file itself says."""

import bz2
import lzma
import pickle
import zipfile
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from logfiles import read, sensor
from windkf._base.errors import InputError
from windkf._data.site.inputs import input_series

START = datetime(2024, 3, 14, 23, 59, 58)
FRAME = pd.DataFrame({"mast": [8.125, np.nan, 7.0, 1.234]}, pd.date_range(START, periods=4, freq="s", name="time"))
MAST, BOTH = [sensor("mast", "wind")], [sensor("mast", "wind"), sensor("n", "nacelle")]


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def workbook(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell != cell else cell for cell in row])
    book.save(path)
    return path


WRITERS = {
    "zip": lambda path: zipped(path, **{"a/log.csv": FRAME.to_csv(), "README": "Notes", "__MACOSX/._log.csv": "\1"}),
    "zip of days": lambda path: zipped(path, b=FRAME[:2].to_csv(), a=FRAME[2:].to_csv()),
    "zip of parquet": lambda path: zipped(path, a=FRAME.to_parquet()),
    "bzip2": lambda path: path.write_bytes(bz2.compress(FRAME.to_csv().encode())),
    "xz": lambda path: path.write_bytes(lzma.compress(FRAME.to_csv().encode())),
    "workbook": lambda path: workbook(
        path, Notes=[["a, b"]], Log=[["Mast 1"], [], ["time", "mast"], *FRAME.itertuples()]
    ),
    "workbook with dates apart": lambda path: workbook(
        path, Log=[["Datum", "Uhrzeit", "mast"], *((t.date(), t.time(), v) for t, v in FRAME.itertuples())]
    ),
    "netcdf": lambda path: FRAME.to_xarray().to_netcdf(path, engine="netcdf4"),
    "netcdf in days": lambda path: FRAME.to_xarray().to_netcdf(
        path, engine="netcdf4", encoding={"time": {"units": "days since 1970-1-1", "dtype": "f8"}}
    ),
    "feather": lambda path: FRAME.reset_index().to_feather(path),
    "unnamed index": lambda path: FRAME.rename_axis(None).to_parquet(path),
    "named index": lambda path: FRAME.rename_axis("stamp").assign(t=20.5).to_parquet(path),
    "row numbers": lambda path: FRAME.rename_axis("Zeit").reset_index().to_csv(path),
    "dates and a counter": lambda path: (
        FRAME.rename_axis("When").assign(Timestamp=range(776437200, 776437204)).to_csv(path)
    ),
    "compact dates": lambda path: FRAME.to_csv(path, date_format="%Y%m%d%H%M%S"),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_every_container_gives_its_table(tmp_path, write):
    pytest.importorskip("pyarrow")
    write(tmp_path / "log")
    np.testing.assert_equal(read(tmp_path / "log", MAST, step=1), (START, np.arange(4), FRAME.to_numpy()))


def test_sheets_and_members_are_told_apart_by_file(tmp_path):
    sensors = [sensor(name, "nacelle", column="ws", file=f"{name}*") for name in ("T1", "T2")]
    book = workbook(tmp_path / "farm.xlsx", T2=[["time", "ws"], [0, 5]], T1=[["time", "ws"], [0, 7]])
    archive = zipped(tmp_path / "farm.zip", **{"2024/T1.csv": "time,ws\n0,7\n", "2024/T2.csv": "time,ws\n0,5\n"})
    nested = zipped(tmp_path / "book.zip", **{"farm.xlsx": book.read_bytes()})
    assert [read(path, sensors)[2].tolist() for path in (book, archive, nested)] == [[[7, 5]]] * 3


def test_a_fault_in_a_member_names_the_member(tmp_path):
    with pytest.raises(InputError, match=r"a.zip.b.csv, line 3, column 'mast'"):
        read(zipped(tmp_path / "a.zip", **{"a.csv": "time,mast\n0,1\n", "b.csv": "time,mast\n1,1\n2,x\n"}), MAST)


def test_a_sentinel_or_packing_that_netcdf_declares_is_followed(tmp_path):
    packing = {"mast": {"dtype": "i2", "scale_factor": 0.001, "_FillValue": 77}}
    data = xr.Dataset({"mast": ("n", FRAME.mast), "t": ("n", [0, 1, 2, 3], {"units": "s since 2024-3-14 13:0:0 1:00"})})
    data.to_netcdf(tmp_path / "a.nc", encoding=packing)
    epoch, _, values = read(tmp_path / "a.nc", MAST, step=1)
    assert epoch == datetime(2024, 3, 14, 12, tzinfo=UTC)
    np.testing.assert_allclose(values, FRAME)


BLOCKS = "Start: 13:00\nf9.6,1x,f6.2\n" + "".join(f"13.{k} 270 0\n" + "0 -7.3 1.05 2E-6\n" * 6 for k in range(4))


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (pickle.dumps([1]), "pickle"),
        (b'[{"time": 0, "mast": 8}]', "JSON"),
        (b"<?xml version='1.0'?><time/>", "XML"),
        (f"Filename:\tStare.hpl\nNumber of gates:\t6\n{BLOCKS}".encode(), "range gates"),
        (BLOCKS.encode(), "blocks"),
    ],
)
def test_a_format_that_is_not_supported_is_named(tmp_path, content, what):
    (tmp_path / "log").write_bytes(content)
    with pytest.raises(InputError, match=f"log: this format is not supported.*{what}"):
        read(tmp_path / "log", MAST)


@pytest.mark.parametrize(
    "legend",
    [
        "[head]\nSite=Moor\nField 1: time\nField 2: battery\nField 3,5,7: speed\n[data]\n",
        "1,time\n2,battery\n3,speed\n4,direction\n\n",
        "# time of reading\n# mast in m/s\n",
        "Sodar 7, Moor\n",
    ],
)
def test_a_legend_is_no_header(tmp_path, legend):
    (tmp_path / "a").write_text(legend + "".join(f"20240314 13:0{k},1200,{k}.5,270,1,2\n" for k in range(3)))
    epoch, _, values = read(tmp_path / "a", [sensor("mast", "wind", column=3)], step=60)
    assert (epoch, values[:, 0].tolist()) == (datetime(2024, 3, 14, 13), [0.5, 1.5, 2.5])


def test_a_legend_as_wide_as_the_table_is_no_header(tmp_path):
    (tmp_path / "a").write_text("Field 1: time\nField 3: speed\n0 1200 8.5\n1 1200 7.5\n")
    assert read(tmp_path / "a", [sensor("mast", "wind", column=3)], step=1)[2].tolist() == [[8.5], [7.5]]


@pytest.mark.parametrize(
    ("heading", "kind", "value"),
    [
        ("Speed (km/h) at 90m", "speed", 10),
        ("Power (kW) (avg)", "power", 36e3),
        ("sonic_w", "wind", 36),
        ("P", "power", 36),
    ],
)
def test_a_unit_is_found_anywhere_in_a_heading_or_asked_for(tmp_path, caplog, heading, kind, value):
    (tmp_path / "a").write_text(f"time,{heading}\n0,36\n")
    assert read(tmp_path / "a", [sensor("s", kind, column=heading)])[2][0, 0] == pytest.approx(value)
    assert ("looks like kW" in caplog.text) == (heading == "P")


@pytest.mark.parametrize("name", ["zip of days", "xz", "workbook", "feather", "named index"])
def test_a_damaged_container_is_read_or_refused_but_never_crashes(tmp_path, random, name):
    pytest.importorskip("pyarrow")
    WRITERS[name](path := tmp_path / "log")
    content, refused = path.read_bytes(), 0
    for place in random.integers(0, len(content), 30).tolist():
        path.write_bytes(content[:place] + bytes([content[place] ^ 0x81]) + content[place + 1 :] * (place % 5 > 0))
        try:
            read(path, MAST)
        except InputError:
            refused += 1
    assert refused


def test_true_and_false_are_numbers_only_for_running(tmp_path):
    (tmp_path / "a.csv").write_text("time,T1_running [-]\n0,True\n1,FALSE\n2,\n3,1\n")
    np.testing.assert_array_equal(read(tmp_path / "a.csv", input_series(["T1"]), 1)[2][:, 1], [1, 0, np.nan, 1])
    with pytest.raises(InputError, match="'True' is not a number"):
        read(tmp_path / "a.csv", [sensor("T1_running", "wind", unit="m/s")])


def dated(path, top, hour, name):
    path.write_text(f"{top},{name}\n" + "".join(f"2024-03-14 {hour}:0{k},{k + 5}\n" for k in range(3)))
    return path


@pytest.mark.parametrize(
    ("top", "clock"),
    [
        ("HeaderSize=2\ntimezone=UTC+1\nTimestamp", "14:00"),
        ("# Time zone: Europe/Helsinki\n# Date and time", "15:00"),
        ("Time Zone:\t-5\ntime", "08:00"),
        ("Time Zone: (UTC-07:00) Mountain Time\ntime", "06:00"),
        ("UTC offset (min): 330\ntime", "18:30"),
        ("Time sync: GPS\nAll times are in GMT+2\ntime", "15:00"),
        ("Timestamp (UTC+01:00)", "14:00"),
        ("time_utc", "13:00"),
        ("Date/Time [CET]", "14:00"),
    ],
)
def test_each_file_is_read_in_the_zone_that_it_states(tmp_path, caplog, top, clock):
    paths = [dated(tmp_path / "a", top, clock, "mast"), dated(tmp_path / "b", "# Time zone: UTC\ntime", "13:00", "n")]
    epoch, _, values = read(paths, BOTH, step=1)
    assert (epoch, values.tolist()) == (datetime(2024, 3, 14, 13, tzinfo=UTC), [[5, 5], [6, 6], [7, 7]])
    assert not caplog.text


def test_a_file_without_a_zone_follows_the_flag_or_else_the_others(tmp_path, caplog):
    paths = [
        dated(tmp_path / "a", "timezone=UTC+1\ntime", "14:00", "mast"),
        dated(tmp_path / "b", "time", "13:00", "n"),
    ]
    assert len(read(paths, BOTH, step=1, time_zone="UTC")[1]) == 3
    assert "never overlap" not in caplog.text
    assert len(read(paths, BOTH, step=1)[1]) == 3603
    assert "taken to be in UTC+01:00" in caplog.text
    assert "never overlap in time" in caplog.text


def test_the_time_column_is_named_for_the_files_that_have_it(tmp_path):
    (tmp_path / "a").write_text("time,Sent,mast\n2024-01-01 10:00:09,2024-03-14 13:00:00,8\n")
    paths = [tmp_path / "a", dated(tmp_path / "b", "time", "13:00", "n")]
    assert read(paths, BOTH, step=1, time_column="sent")[2][0].tolist() == [8, 5]
    with pytest.raises(InputError, match="no column named 'snet'"):
        read(paths, BOTH, time_column="snet")


def test_a_counter_is_kept_where_the_dates_are_coarser(tmp_path):
    (tmp_path / "a").write_text("date,time,mast\n" + "".join(f"2024-03-14,{k},8\n" for k in range(5)))
    epoch, time, _ = read(tmp_path / "a", MAST, step=1)
    assert (epoch, time.tolist()) == (None, [0, 1, 2, 3, 4])
