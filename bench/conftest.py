"""What the benchmarks share: the sample's models, and one table of ours beside each peer."""

import os
import platform
import statistics
import timeit

import pytest
from threadpoolctl import threadpool_limits

import windkf
from windkf._data.record import read_record
from windkf._data.site.case_file import load_case
from windkf._physics.readout.virtual import virtual_readings

COMPARISONS = pytest.StashKey[dict]()


def pytest_addoption(parser):
    parser.addoption("--threads", type=int, default=1, help="BLAS threads, for windkf and every peer alike")
    parser.addoption("--limit", type=float, default=240, help="processor seconds after which a solver is stopped")


def pytest_configure(config):
    config.stash[COMPARISONS] = {}


@pytest.fixture(autouse=True)
def same_threads(request):
    with threadpool_limits(request.config.getoption("--threads")):
        yield


@pytest.fixture
def measure(request, benchmark):
    """Times `work` and enters the median under `name`, to be compared with the entries named in `peers`.

    A shared machine's speed drifts. For a close contest, `rival` is the first peer's work: it is then timed again
    between our rounds, and entered as a peer of this row alone.
    """

    def run(name, work, rounds, peers=(), warmup_rounds=0, rival=None):
        times = []
        setup = rival and (lambda: times.append(timeit.timeit(rival, number=1)))
        result = benchmark.pedantic(work, setup=setup, rounds=rounds, warmup_rounds=warmup_rounds)
        if rival:
            peers = [f"{peers[0]}, in turn with {name}"]
            request.config.stash[COMPARISONS][peers[0]] = statistics.median(times), ()
        if benchmark.stats:
            request.config.stash[COMPARISONS][name] = benchmark.stats.stats.median, peers
        return result

    return run


def pytest_terminal_summary(terminalreporter, config):
    entries = config.stash[COMPARISONS]
    if entries:
        threads = config.getoption("--threads")
        terminalreporter.section(f"medians: {platform.machine()}, {os.cpu_count()} cores, {threads} BLAS thread(s)")
    for name, (seconds, peers) in entries.items():
        ratios = (f"{entries[peer][0] / seconds:.1f} x {peer}" for peer in peers if peer in entries)
        terminalreporter.write_line(f"{name:<42}{1000 * seconds:>12.2f} ms   {', '.join(ratios)}")


def _trained(**options):
    return windkf.train(windkf.sample_file("two_turbines.yaml"), windkf.sample_file("openfoam_train.nc"), **options)


@pytest.fixture(scope="session")
def default_model():
    return _trained()


@pytest.fixture(scope="session")
def paper_model():
    return _trained(prior="white", pressure="poisson")


@pytest.fixture(scope="session")
def sample_readings():
    case = load_case(windkf.sample_file("two_turbines.yaml"))
    return virtual_readings(case, read_record(windkf.sample_file("openfoam_test.nc"), case))
