"""The sample that ships with windkf: an OpenFOAM LES of two turbines, and cases for it."""

from pathlib import Path

from windkf._base.errors import InputError


def sample_file(name: str) -> Path:
    """The path of "two_turbines.yaml", "two_turbines_lidar.yaml", "openfoam_train.nc" or "openfoam_test.nc"."""
    files = {file.name: file for file in Path(__file__).parent.iterdir() if file.suffix in (".yaml", ".csv", ".nc")}
    if name not in files:
        raise InputError(f"the sample has no file {name!r}; it has {', '.join(sorted(files))}")
    return files[name]
