import io
from base64 import b64encode

import pikepdf
import pytest
from pikepdf import pdfa
from PIL import Image

from reportgen.errors import InputError
from reportgen.render.html.finish import finish
from reportgen.render.pdf.document import to_pdf
from reportgen.render.seal import read_pdf_seal
from tests.render import sample

pytestmark = pytest.mark.pdf

RED, GREY = (255, 0, 0), (128, 128, 128)
IN_AN_ELEMENT = '<img alt="Our logo" src="{}">'
IN_A_STYLE = "<style>p::before {{ content: url({}) }}</style><p>a</p>"


def picture(mode, colour, kind):
    Image.new(mode, (40, 20), colour).save(content := io.BytesIO(), kind)
    return content.getvalue()


def url(content, kind="png"):
    return f"data:image/{kind};base64,{b64encode(content).decode()}"


def printed(markup, address):
    return to_pdf(finish(sample.page(markup.format(address))))


@pytest.mark.parametrize(
    ("markup", "mode", "colour", "kind", "seen"),
    [
        (IN_AN_ELEMENT, "RGB", RED, "png", RED),
        (IN_AN_ELEMENT, "RGBA", (*RED, 128), "png", RED),
        (IN_AN_ELEMENT, "I;16", 128 * 257, "png", GREY),
        (IN_AN_ELEMENT, "P", RED, "gif", RED),
        (IN_AN_ELEMENT, "L", 128, "jpeg", GREY),
        (IN_AN_ELEMENT, "CMYK", (0, 255, 255, 0), "jpeg", RED),
        (IN_A_STYLE, "CMYK", (0, 255, 255, 0), "jpeg", RED),
    ],
)
def test_a_logo_keeps_its_colour_and_the_file_is_still_pdfa(markup, mode, colour, kind, seen):
    pdf = printed(markup, url(picture(mode, colour, kind), kind))
    report = pdfa.validate_written(io.BytesIO(pdf), "2b")
    assert report.verdict == "pass", report.findings
    assert read_pdf_seal(pdf).intact
    with pikepdf.open(io.BytesIO(pdf)) as opened:
        images = [item for item in opened.objects if isinstance(item, pikepdf.Stream) and "/Width" in item]
        logo = max(images, key=lambda image: "/SMask" in image)
        assert pikepdf.PdfImage(logo).as_pil_image().convert("RGB").getpixel((5, 5)) == seen


@pytest.mark.parametrize(
    ("markup", "address"),
    [
        (IN_AN_ELEMENT, url(picture("RGB", RED, "png")[:50])),
        (IN_AN_ELEMENT, url(picture("RGB", RED, "jpeg")[:-12], "jpeg")),
        (IN_AN_ELEMENT, url(b"<svg><g></svg>", "svg+xml")),
        (IN_AN_ELEMENT, "data:image/png;base64,A"),
        (IN_AN_ELEMENT, "data:,words"),
        (IN_A_STYLE, url(b"no picture")),
    ],
)
def test_a_damaged_image_is_refused(markup, address):
    with pytest.raises(InputError, match=r"The image '(Our logo|data:image/png.*)' is damaged"):
        printed(markup, address)
