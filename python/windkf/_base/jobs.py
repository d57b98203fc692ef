"""Running independent jobs: here, in local processes, or on a Dask cluster."""

import importlib
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from threadpoolctl import threadpool_limits

from windkf._base.checks import whole_number
from windkf._base.errors import InputError, WindkfError
from windkf._base.progress import task

Job = TypeVar("Job")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def run_jobs(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    deliver: Callable[[int, Result], None],
    description: str,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Call `deliver` in this process with each job's index and result, as soon as it is done.

    workers: local processes; by default one on each processor. With one, the jobs run in this process.
    scheduler: the address of a Dask cluster to use instead, which runs a lost worker's jobs again.
    """
    if workers is not None and scheduler is not None:
        raise InputError("give workers or scheduler, not both: a cluster has its own workers")
    count = min(processors() if workers is None else whole_number("workers", workers, 1), len(jobs))
    with task(description, len(jobs)) as advance:
        if count == 0 or (count == 1 and scheduler is None):
            for index, job in enumerate(jobs):
                deliver(index, work(job))
                advance(1)
            return
        with _processes(count) if scheduler is None else _cluster(scheduler) as executor:
            waiting = {executor.submit(work, job): index for index, job in enumerate(jobs)}
            for future in as_completed(list(waiting)):
                deliver(waiting.pop(future), future.result())
                advance(1)


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """They share out the processors. An exception ends them at once."""
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start, (max(processors() // count, 1),))
    try:
        yield pool
    except BaseException as error:
        for process in list(pool._processes.values()):
            process.terminate()
        if isinstance(error, BrokenProcessPool):
            raise WindkfError(
                "a worker process died. If it ran out of memory, use fewer workers; in a script, make the call under "
                '`if __name__ == "__main__":`'
            ) from None
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start(threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    importlib.import_module("windkf._core")  # which loads both NumPy's and SciPy's BLAS
    threadpool_limits(threads)


@contextmanager
def _cluster(scheduler: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {scheduler}: no Dask cluster can be reached there ({error})") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except KilledWorker:
            raise WindkfError(
                f"scheduler {scheduler}: one job keeps killing its workers; they may lack memory"
            ) from None
