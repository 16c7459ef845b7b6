"""Sentences whose direction or rounding a reader relies on."""

from tests.documents.matrix import documents, lines, text


def test_the_table_of_scales_gives_the_margin_as_the_rule_does():
    assert "Hazard ratio | 0.7693" in lines(documents("beneficial").appendix)


def test_results_from_an_interim_analysis_are_not_called_final():
    appendix = text(documents("reached").appendix)
    assert "The data are those of interim analysis 1" in appendix
    assert "Non-inferiority is not yet shown." in appendix


def test_one_arm_is_never_spoken_of_as_two():
    for name in ("one-arm", "one-arm-log-rank", "odds-one-arm"):
        for tree in (documents(name).section, documents(name).appendix):
            assert not [word for word in ("randomis", "the arms", "each arm", "Cox") if word in text(tree)]
