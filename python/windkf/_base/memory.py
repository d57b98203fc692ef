"""Refusing work that cannot fit in memory, before it starts."""

import os
from contextlib import suppress
from pathlib import Path

from windkf._base.errors import InputError


def require_memory(needed_bytes: float, what: str, advice: str) -> None:
    available = machine_memory()
    if needed_bytes > available:
        raise InputError(
            f"{what} needs about {needed_bytes / 1e9:,.1f} GB of memory and this machine has "
            f"{available / 1e9:,.1f} GB; {advice}"
        )


def machine_memory() -> float:
    """Physical memory in bytes, or the container's or the process's limit where that is lower."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path(file).read_text()))
    with suppress(ImportError):
        import resource

        if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            limits.append(address_space)
    return min(limits)
