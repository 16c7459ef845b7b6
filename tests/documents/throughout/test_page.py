"""Whole documents on paper and on a phone."""

from functools import cache
from itertools import product
from pathlib import Path

import pytest

import reportgen
from reportgen.render.html import dom
from reportgen.render.pdf.document import to_pdf
from tests.render.pdf.pages import blank_shares, needs_poppler, page_texts

SPECS = Path(__file__).resolve().parents[3] / "specs"
DOCUMENTS = [(example, name) for example in ("anticoagulant", "interim") for name in ("section", "appendix")]
ON_A_PHONE = sorted(path.stem for path in SPECS.glob("*.toml"))
# What is wider than the screen or than its own box, or has a label and no value, and the smallest text in points, with
# that of figures and formulas.
MEASURE = """
const shown = [...document.querySelectorAll("body *")].filter(e => e.getClientRects().length);
const cut = shown.filter(e => e.getBoundingClientRect().right > innerWidth + 0.5
    || (e.matches(".lines, .scroll, td, th") && e.scrollWidth > e.clientWidth + 1)
    || (e.matches("[data-label]:empty") && getComputedStyle(e, "::after").content == "none"));
const sizes = shown.map(e => 0.75 * parseFloat(getComputedStyle(e).fontSize));
const labels = [10];
for (const image of document.querySelectorAll("img[data-figure]")) {
    const svg = atob(getComputedStyle(image).content.match(/base64,([^"]*)/)[1]);
    const scale = 0.75 * image.getBoundingClientRect().width / svg.match(/width="([\\d.]+)pt"/)[1];
    labels.push(...[...svg.matchAll(/font-size="([\\d.]+)/g)].map(size => size[1] * scale));
}
for (const image of document.querySelectorAll("img[data-width]")) {
    const narrow = getComputedStyle(image).content.match(/base64,([^"]*)/);
    const own = narrow ? atob(narrow[1]).match(/width="([\\d.]+)"/)[1] / 12 : parseFloat(image.style.width);
    sizes.push(0.75 * (image.getBoundingClientRect().width + 0.05) / own);
}
return [innerWidth, cut.map(e => e.outerHTML.slice(0, 200)), Math.min(...sizes), Math.min(...labels)];
"""


@cache
def pages(example):
    data = reportgen.spec.to_dict(reportgen.load(SPECS / f"{example}.toml").spec)
    data.pop("simulation", None)
    # The trials have been read from it.
    data["endpoints"][0].get("margin", {}).get("historical", {}).pop("file", None)
    return reportgen.documents(reportgen.from_dict(data, folder=SPECS), formats=["html"])


def page(example, name):
    return pages(example)[f"{name}.html"].decode()


@pytest.mark.pdf
@needs_poppler
@pytest.mark.parametrize(("example", "name"), DOCUMENTS)
def test_no_page_is_left_a_third_empty(example, name):
    pdf = to_pdf(page(example, name))
    *full, last = blank_shares(pdf)
    if name == "section":
        assert "will be" not in page_texts(pdf)[0]
        full = full[1:]
    assert max(full) < 1 / 3 and last < 1


def test_the_section_has_nothing_to_delete_after_its_title_page():
    section = dom.parse(page("interim", "section"))
    assert "SHA-256" not in section.body.text_content()
    assert section.xpath("//footer/*") == []
    assert all(heading.find("span") is not None for heading in section.iter(*dom.HEADINGS))


@pytest.mark.parametrize(("example", "name"), DOCUMENTS)
def test_the_works_cited_are_those_listed(example, name):
    root = dom.parse(page(example, name))
    assert {link[1:] for link in root.xpath("//a[@class='cite']/@href")} == set(root.xpath("//ol/li/@id"))


@pytest.mark.browser
def test_on_a_phone_nothing_is_cut_off_or_too_small(browser, tmp_path):
    """A figure is drawn for 390 pixels, and shrinks with a narrower screen."""
    for example, name in product(ON_A_PHONE, ("section", "appendix")):
        (file := tmp_path / f"{example}-{name}.html").write_text(page(example, name), encoding="utf-8")
        browser.get(file.as_uri())
        for pixels in (360, 390):
            screen = {"width": pixels, "height": 844, "deviceScaleFactor": 1, "mobile": True}
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
            width, cut, text, labels = browser.execute_script(MEASURE)
            assert (width, cut) == (pixels, []), file.name
            assert text > 8.99 and labels > 8.99 * pixels / 390, file.name
