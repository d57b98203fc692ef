"""windkf sample."""

from pathlib import Path
from typing import Annotated

import typer

from windkf._base.files import check_output
from windkf._cli.flags import CaseArgument, RecordArgument, SeedFlag


def sample(
    case: CaseArgument,
    record: RecordArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="READINGS.csv", help="The readings to write.")],
    seed: SeedFlag = 0,
) -> None:
    """Write what a case's sensors would have read in a record, with their noise."""
    from windkf._data.logs.readings import write_readings
    from windkf._data.record import read_record
    from windkf._data.site.case_file import load_case
    from windkf._physics.readout.virtual import virtual_readings

    check_output(output, case, record)
    site = load_case(case)
    data = read_record(record, site)
    write_readings(output, site.sensors, data.time, virtual_readings(site, data, seed))
    print(f"Wrote {output}: {len(data):,} steps of {len(site.sensors)} sensors")
