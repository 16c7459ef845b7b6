"""The reference cases that `reportgen qualify` runs. Their values and sources are in the package."""

import pytest

from reportgen.parallel import usable_cores
from reportgen.qualification.report import faults_of
from reportgen.qualification.running import run_suites
from reportgen.qualification.suites import SUITES, read_suite

# Starting processes pays only for these.
LONG = ("hsueh-power", "hsueh-simulated", "martinez-simulated", "rothmann")


@pytest.mark.parametrize("name", SUITES)
def test_the_reference_values_are_met(name):
    (done,) = run_suites([read_suite(name)], min(usable_cores(), 8) if name in LONG else 1, lambda _: None)
    assert [f"{failed.case.table}: {failed.case.name}: {faults_of(failed)}" for failed in done.failures] == []


def test_no_case_is_lost():
    assert sum(len(read_suite(name).cases) for name in SUITES) == 499
