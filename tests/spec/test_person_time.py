import pickle

import pytest

import reportgen
from reportgen.spec import to_dict, validate
from tests import designs


def with_hazard(text):
    return designs.source({"control": {"distribution": "exponential", "hazard": text}}).spec


@pytest.mark.parametrize(
    "text",
    [
        "1.6 per 100 person-years",
        "1.6/100 PY",
        "1,6 per 100 Patient Years",
        "16 events per 1,000 patient-years",
        "16 per 1.000 participant-years at risk",
        "1600 per 100 000 pt-yrs",
        "0.016 per year",
        "0.016/person-year",
        "1.6 per 1200 person-months",
    ],
)
def test_a_rate_is_read_in_the_unit_of_the_study_and_keeps_its_form(text):
    spec = with_hazard(text)
    assert spec.endpoints[0].control.hazard == pytest.approx(0.016 / 12)
    for copy in (validate(to_dict(spec)), pickle.loads(pickle.dumps(spec))):
        assert copy == spec and copy.endpoints[0].control.hazard.text == spec.endpoints[0].control.hazard.text


@pytest.mark.parametrize("text", ["4% per year", "4%/yr", "4 per cent a year", "4%"])
def test_a_percentage_has_two_readings(text):
    with pytest.raises(reportgen.InputError, match=r"`risk`.*`hazard`"):
        with_hazard(text)


@pytest.mark.parametrize(
    "text", ["1.6 per 100", "1.6 per 0 years", "1.6 per 100 people", "-1 per year", "1,600 per 100 PY"]
)
def test_other_spellings_are_refused(text):
    with pytest.raises(reportgen.InputError):
        with_hazard(text)


def test_every_hazard_and_grid_takes_the_spelling():
    def results(write):
        return designs.results(
            {
                "test": "hazard-difference",
                "control": {"distribution": "exponential", "hazard": write(24)},
                "effect": {"hazard_difference": write(-1.2)},
                "margin": {"hazard_difference": write(6), "estimate_limit": write(1.2)},
                "competing": {"event": "Death", "hazard": write(12)},
                "dropout": {"hazard": write(3.6)},
                "sensitivity": [{"vary": {"control.hazard": {"from": write(12), "to": write(36), "by": write(12)}}}],
            }
        )

    spelt, bare = results(lambda rate: f"{rate} per 100 PY"), results(lambda rate: round(rate / 1200, 10))
    assert [cell.subjects.total for cell in spelt.sensitivity[0].cells] == [
        cell.subjects.total for cell in bare.sensitivity[0].cells
    ]
    assert [cell.chosen for cell in spelt.sensitivity[0].cells] == [False, True, False]
