import io
import shutil
import subprocess
from unittest import mock

import numpy as np
import pytest
from PIL import Image

from reportgen.render.html.finish import finish
from reportgen.render.pdf import document
from tests.render import sample

pytestmark = [pytest.mark.pdf, pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler")]
TALL = r"\left(\frac{\frac{\frac{a}{b}}{c}}{\frac{d}{\frac{e}{\frac{f}{g}}}}\right)"
MAIN = (
    r'<p>Let <span class="math">\mathrm{HR}</span> be <span class="math">\theta = 1/\sqrt{d}</span> or'
    r' <span class="math">\frac{a}{b}</span>.</p>'
    + "".join(f'<div class="equation">{formula}</div>' for formula in (*sample.FORMULAS[1:4], TALL, TALL, "x" * 120))
)


@pytest.fixture(scope="module")
def printed():
    return document.to_pdf(finish(sample.page(MAIN)))


def ink(document):
    picture = subprocess.check_output(["pdftoppm", "-gray", "-r", "100", "-singlefile", "-"], input=document)
    return 255 - np.asarray(Image.open(io.BytesIO(picture)), dtype=int)


def test_symbols_in_a_sentence_are_copied_with_it(printed):
    text = subprocess.check_output(["pdftotext", "-", "-"], input=printed).decode()
    assert "Let HR be θ = 1/√d or" in " ".join(text.split())


def test_formulas_look_as_weasyprint_would_draw_them(printed):
    """It does draw them whenever a stand-in cannot be found."""
    with mock.patch.object(document, "put_formulas", return_value=False):
        slow = document.to_pdf(finish(sample.page(MAIN)))
    assert b"/Subtype /Image" not in printed + slow
    assert slow != printed
    assert np.abs(ink(printed) - ink(slow)).sum() < 0.02 * ink(slow).sum()
