"""Progress bars. Library code reports its work here; nothing is drawn unless a caller has asked for it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_display: "ContextVar[Progress | None]" = ContextVar("windkf_progress", default=None)


@contextmanager
def show_progress() -> Iterator[None]:
    """Draw progress bars on standard error for the long work done inside this block.

    Where standard error is no terminal, each piece of work gets one plain line instead.
    """
    if _display.get() is not None:
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    plain = not console.is_terminal
    with Progress(*columns, console=console, transient=True, redirect_stdout=False, disable=plain) as display:
        token = _display.set(display)
        try:
            yield
        finally:
            _display.reset(token)


@contextmanager
def task(description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Announce a piece of work. Yields `advance(amount)`, which moves its bar towards `total`."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
        return
    if display.disable:
        display.console.print(f"{description} ...", markup=False, highlight=False, soft_wrap=True)
    bar = display.add_task(description, total=total)
    try:
        yield lambda amount: display.advance(bar, amount)
    finally:
        display.remove_task(bar)
