"""Opening users' files with clear errors, and writing ours so that a failure loses nothing."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windkf._base.errors import InputError

PathLike = str | os.PathLike[str]


def existing_file(path: PathLike) -> Path:
    """`path`, if it names a local file. Libraries that would also fetch a URL are only ever given this."""
    file = Path(path)
    try:
        if file.is_file():
            return file
        cause = (
            "is a folder, not a file" if file.is_dir() else "is not a regular file" if file.exists() else "no such file"
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    raise InputError(f"{file}: {cause}")


def check_output(path: PathLike, *inputs: PathLike | None) -> Path:
    """Refuse, before long work begins, an output that cannot be written or would replace one of `inputs`."""
    file = Path(path)
    if file.is_dir():
        raise InputError(f"{file}: is a folder; name a file to write")
    if not file.parent.is_dir():
        raise InputError(f"{file}: cannot be written, because the folder {file.parent} does not exist")
    if not os.access(file.parent, os.W_OK):
        raise InputError(f"{file}: cannot be written, because the folder {file.parent} is read-only")
    if file.exists() and not file.is_file():
        raise InputError(f"{file}: is not a regular file")
    if file.exists() and any(source and Path(source).exists() and file.samefile(source) for source in inputs):
        raise InputError(f"{file}: is also an input; name another file to write")
    return file


def sync(path: Path) -> None:
    """Wait until what was written to it is on the disk."""
    with path.open("rb+") as written:
        os.fsync(written.fileno())


@contextmanager
def atomic_write(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path to write to. It replaces `path` only if the block ends without an error."""
    target = check_output(path).resolve()
    scratch = target.with_name(f".windkf-{secrets.token_hex(6)}{target.suffix}")
    try:
        yield scratch
        sync(scratch)
        scratch.replace(target)
    except OSError as error:
        if error.filename not in (None, str(scratch), os.fsencode(scratch)):
            raise
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        scratch.unlink(missing_ok=True)
