"""Against a real Dask scheduler and two worker processes, all on loopback."""

import copy
import pickle
import pickletools
import socket
import sys
import threading

import pytest

from reportgen.errors import MachineError
from reportgen.simulation import Execution, Scenario, cluster, simulate
from tests.simulation.designs import method, trial

pytestmark = pytest.mark.slow

SCENARIOS = [
    Scenario(trial(), (1500, 1500), (method(ratio=1.1),), (800, 1600), (2.8, 2.0), (0.0, 2.0)),
    Scenario(trial(switching=(0.01, 0.02)), (40, 40), (method("proportional-odds"), method("cox"))),
]


def local_cluster(workers, **options):
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        **options,
    )


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as running:
        yield running.scheduler_address


def test_a_cluster_gives_the_same_numbers(address):
    assert simulate(SCENARIOS, 400, 5, Execution(scheduler=address)) == simulate(SCENARIOS, 400, 5, Execution(1))


def refused(address, message):
    with pytest.raises(MachineError, match=message):
        simulate(SCENARIOS, 10, 1, Execution(scheduler=address))


@pytest.fixture
def client():
    return pytest.importorskip("distributed").Client


@pytest.mark.parametrize(
    ("who", "package", "message"),
    [
        ("workers", "python", "A worker .* has Python 9.9 with"),
        ("workers", "distributed", "A worker .*/9.9.9, and this machine has"),
        ("scheduler", "dask", "The scheduler .* Dask 9.9.9/"),
    ],
)
def test_another_python_or_dask_is_refused_before_anything_runs(address, client, monkeypatch, who, package, message):
    real = client.get_versions

    def other(self):
        found = copy.deepcopy(real(self))
        (found[who] if who == "scheduler" else next(iter(found[who].values())))["packages"][package] = "9.9.9"
        return found

    monkeypatch.setattr(client, "get_versions", other)
    for name in ("run", "submit"):
        monkeypatch.setattr(client, name, lambda *arguments, **options: pytest.fail("Something was sent."))
    refused(address, message)


@pytest.mark.parametrize(
    ("answer", "message"), [("reportgen 99", "has reportgen 99, and"), (ImportError(), "has no usable reportgen")]
)
def test_workers_with_another_version_are_refused(address, client, monkeypatch, answer, message):
    monkeypatch.setattr(client, "run", lambda *arguments, **options: {"worker": answer})
    refused(address, message)


def test_a_worker_that_joins_later_with_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(cluster._Cluster, "require_same_versions", lambda self: None)
    monkeypatch.setattr(cluster, "build", lambda: "reportgen 99")
    refused(address, r"this machine has reportgen 99\. Install the same versions")


def test_no_code_is_sent_and_the_scheduler_needs_no_product(address, client, monkeypatch):
    real, sent = client.submit, []
    monkeypatch.setattr(client, "submit", lambda self, *task, **keys: sent.append(task) or real(self, *task, **keys))
    simulate(SCENARIOS, 10, 1, Execution(scheduler=address))
    assert len(sent) == 2
    for function, call in sent:
        assert function is pickle.loads
        texts = [argument for _, argument, _ in pickletools.genops(call) if isinstance(argument, str)]
        assert texts == ["reportgen.simulation.cluster", "_simulate", cluster.build()]


@pytest.mark.parametrize("step", ["__init__", "get_versions", "submit"])
def test_any_failure_of_dask_is_a_machine_error(address, client, monkeypatch, step):
    def unknown(*arguments, **options):
        raise TypeError("identity() got an unexpected keyword argument")

    monkeypatch.setattr(client, step, unknown)
    refused(address, "unexpected keyword argument.* the cluster has Dask")


def test_a_cluster_without_workers_is_waited_for_but_not_for_ever(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_CHECKS", 0.05)
    with local_cluster(0, processes=False, protocol="tcp://") as empty:
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0.1)
            refused(empty.scheduler_address, "has no workers. Start some")
        assert "Waiting up to" in caplog.text
        empty.adapt(minimum=0, maximum=1, interval="200ms")
        there = simulate(SCENARIOS, 10, 1, Execution(scheduler=empty.scheduler_address))
    assert there == simulate(SCENARIOS, 10, 1, Execution(1))


def test_a_run_outlasts_the_loss_of_every_worker(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_CHECKS", 0.05)
    with local_cluster(1, processes=False, protocol="tcp://") as running:
        restart = threading.Timer(0.5, running.scale, [1])

        def lose_them(done, total):
            if done and not restart.ident:
                running.scale(0)
                restart.start()

        there = simulate(SCENARIOS, 400, 5, Execution(scheduler=running.scheduler_address, progress=lose_them))
        restart.join()
    assert there == simulate(SCENARIOS, 400, 5, Execution(1))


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
