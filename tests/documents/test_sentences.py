"""Sentences whose direction or rounding a reader relies on."""

from tests.documents.matrix import documents, text


def test_one_arm_is_never_spoken_of_as_two():
    for name in ("one-arm", "one-arm-log-rank", "odds-one-arm"):
        for tree in (documents(name).section, documents(name).appendix):
            assert not [word for word in ("randomis", "the arms", "each arm", "Cox") if word in text(tree)]
