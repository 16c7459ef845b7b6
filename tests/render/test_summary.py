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
