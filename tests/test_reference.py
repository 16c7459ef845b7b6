"""The reference cases that `reportgen qualify` runs. Their values and sources are in the package."""

import pytest

from reportgen.qualification.report import faults_of
from reportgen.qualification.running import run_suites
from reportgen.qualification.suites import SUITES, read_suite

SLOW = ("hsueh-power", "hsueh-size", "hsueh-simulated", "martinez-simulated", "rothmann", "sequential")
# Starting processes costs more than most suites do, so one stands for all in that.
IN_PROCESSES = "rothmann"


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in SUITES])
def test_the_reference_values_are_met(name):
    (done,) = run_suites([read_suite(name)], 2 if name == IN_PROCESSES else 1, lambda _: None)
    assert [f"{failed.case.table}: {failed.case.name}: {faults_of(failed)}" for failed in done.failures] == []


def test_no_case_is_lost():
    assert sum(len(read_suite(name).cases) for name in SUITES) == 567
