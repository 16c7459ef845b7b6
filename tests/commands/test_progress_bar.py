import io
import sys
import time

from reportgen import progress
from reportgen.commands import progress_bar
from reportgen.commands.progress_bar import ProgressBar
from tests import designs


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_time_left_follows_from_the_pace_and_counts_down():
    now = [0.0]
    bar = ProgressBar(lambda: now[0])
    bar.tell("Solving", 0, 100)
    assert bar.line() == ""
    now[0] = 10.0
    bar.tell("Solving", 25, 100)
    assert bar.line() == "Solving [######..................] 25%, about 30 s left"
    now[0] = 14.0
    assert bar.line().endswith("about 26 s left")
    bar.tell("Simulating", 0, 10)
    now[0] = 74.0
    bar.tell("Simulating", 1, 10)
    assert bar.line().endswith("10%, about 9 min left")


def test_the_bar_is_drawn_on_a_terminal_and_wiped(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress_bar, "_QUIET_SECONDS", 0)
    with ProgressBar().shown():
        progress.report("Solving", 1, 2)
        while "50%" not in sys.stderr.getvalue():
            time.sleep(0.02)
    *_, wiped, rest = sys.stderr.getvalue().split("\r")
    assert wiped.isspace() and not rest


def test_grids_and_simulations_report_their_steps():
    told = []
    with progress.watched_by(lambda *step: told.append(step)):
        designs.results({"simulation": {"replicates": 100, "seed": 4817}})
    assert {("Solving a grid", 5, 10), ("Solving a grid", 10, 10), ("Simulating", 200, 200)} <= set(told)
