"""The table that calc prints."""

import pytest

from reportgen.render.summary.table import summary_text
from tests.designs import EVENTS_ALONE, results
from tests.documents.matrix import retention


@pytest.mark.parametrize(
    ("margin", "words"),
    [
        (retention("95-95"), ", of which 50.0% is retained"),
        (retention("95-95", hazard_ratio=1.1), ", of which more than 50.0% is retained"),
        (retention("synthesis"), "50.0% of the control's effect, by the synthesis method"),
        (retention("delta-method"), "50.0% of the control's effect, by the delta method"),
    ],
)
def test_only_a_margin_that_is_derived_from_m1_is_said_to_retain_a_share_of_it(margin, words):
    assert words in summary_text(results(EVENTS_ALONE, margin))


def test_an_analysis_that_was_held_has_no_modelled_date_and_a_stop_is_stated():
    interim = {"information": [0.5], "futility": {"z": 0}, "events_reached": [300], "stopped": True}
    lines = [" ".join(line.split()) for line in summary_text(results({"interim": interim})).splitlines()]
    assert "Analysis 1 300 events observed, futility z 0.000" in lines
    assert "Stopped at analysis 1" in lines
