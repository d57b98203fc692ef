"""From Python's arguments to the options of the core's filters."""

from windkf import _core
from windkf._base.checks import real_number, whole_number


def set_ensemble(
    options: _core.EnsembleOptions, members: int | None, inflation: float | None, square_root: bool, seed: int
) -> None:
    """None leaves an option as it is."""
    if members is not None:
        options.members = whole_number("members", members, 2, 1_000_000)
    if inflation is not None:
        options.inflation = real_number("inflation", inflation, 1)
    options.square_root = bool(square_root)
    options.seed = whole_number("seed", seed, 0, 2**64 - 1)
