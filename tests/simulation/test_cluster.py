"""Against a real Dask scheduler and two worker processes, all on loopback."""

import socket
import sys

import pytest

from reportgen.errors import MachineError
from reportgen.simulation import Execution, Scenario, cluster, simulate
from tests.simulation.designs import method, trial

SCENARIOS = [
    Scenario(trial(), (1500, 1500), (method(ratio=1.1),), (800, 1600), (2.8, 2.0), (0.0, 2.0)),
    Scenario(trial(switching=(0.01, 0.02)), (40, 40), (method("proportional-odds"), method("cox"))),
]


def local_cluster(workers):
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as running:
        yield running.scheduler_address


def test_a_cluster_gives_the_same_numbers(address):
    assert simulate(SCENARIOS, 400, 5, Execution(scheduler=address)) == simulate(SCENARIOS, 400, 5, Execution(1))


def test_workers_with_another_version_are_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "build", lambda: "reportgen 99")
    with pytest.raises(MachineError, match=r"this machine has reportgen 99\. Install the same versions"):
        simulate(SCENARIOS, 10, 1, Execution(scheduler=address))


def test_a_scheduler_without_workers_is_refused():
    with local_cluster(0) as empty, pytest.raises(MachineError, match="has no workers"):
        simulate(SCENARIOS, 10, 1, Execution(scheduler=empty.scheduler_address))


def test_an_unreachable_scheduler_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(MachineError, match="No Dask scheduler answers"):
            simulate(SCENARIOS, 10, 1, Execution(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}"))


def test_without_dask_the_remedy_is_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MachineError, match=r"reportgen\[cluster\]"):
        simulate(SCENARIOS, 10, 1, Execution(scheduler="unused"))
