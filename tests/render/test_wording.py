import pytest

from reportgen.render.wording import listed, opening, title_case
from reportgen.spec.capitals import midsentence


@pytest.mark.parametrize("label", ["Oral therapy", "Overall survival", "Placebo", "The new drug", "Drug-eluting stent"])
def test_a_common_word_loses_its_capital_within_a_sentence(label):
    assert midsentence(label) == label.lower()


@pytest.mark.parametrize("label", ["Xeloda", "5-FU", "Treatment A", "Treatment 2", "New York regimen", "FOLFOX"])
def test_a_name_keeps_its_capital(label):
    assert midsentence(label) == label


def test_a_sentence_opens_with_a_capital_unless_its_first_word_has_its_own():
    assert [opening(" warfarin "), opening("mFOLFOX6 alone"), opening("")] == ["Warfarin", "mFOLFOX6 alone", ""]


@pytest.mark.parametrize(
    ("items", "text"),
    [
        (["a", " "], "a"),
        (["a", "b", "c"], "a, b and c"),
        (["a and b", "c", "d"], "a and b, c, and d"),
        (["<", "&"], "&lt; and &amp;"),
    ],
)
def test_items_are_listed(items, text):
    assert listed(items) == text


@pytest.mark.parametrize(
    "label",
    [
        "Alleviation of symptoms",
        "Noncardiac death",
        "New-onset diabetes",
        "Non-Q-wave MI",
        "Thromboembolism",
        "Moderate or severe exacerbation",
        "Moderate-to-severe pain",
        "Neutropenia, grade 4",
    ],
)
def test_an_ordinary_ending_or_prefix_shows_a_common_word(label):
    assert midsentence(label) == label[0].lower() + label[1:]


@pytest.mark.parametrize(
    "label",
    ["Jardiance", "Ozempic", "Xience stent", "Cushing syndrome", "Ewing sarcoma", "Trulicity", "Low-Ewing regimen"],
)
def test_a_name_with_such_an_ending_keeps_its_capital(label):
    assert midsentence(label) == label


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("Progression-free survival", "Progression-free Survival"),
        ("Time to first stroke or death (all causes)", "Time to First Stroke or Death (All Causes)"),
        ("Sustained eGFR below 15 ml/min, or dialysis", "Sustained eGFR Below 15 ml/min, or Dialysis"),
        ("Recurrence of carcinoma in situ", "Recurrence of Carcinoma in situ"),
        ("Recurrent C. difficile infection", "Recurrent C. difficile Infection"),
        ("Loss of 5 kg with β-blocker", "Loss of 5 kg with β-blocker"),
        ("mFOLFOX6 dose reduction", "mFOLFOX6 Dose Reduction"),
    ],
)
def test_a_title_raises_only_plain_major_words(name, title):
    assert title_case(name) == title
