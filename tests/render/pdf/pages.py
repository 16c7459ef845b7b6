"""Measures printed pages with Poppler, which knows nothing of how they were laid out."""

import io
import re
import shutil
import subprocess

import pytest
from PIL import Image

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")


def page_texts(pdf, *options):
    text = subprocess.run(["pdftotext", *options, "-", "-"], input=pdf, capture_output=True, check=True)
    return text.stdout.decode().split("\f")[:-1]


def word_boxes(pdf, page):
    """Each word of a page, counted from 0, with its left, top, right and bottom in points."""
    listing = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True).stdout
    words = re.findall(r"<word (.*?)>(.*?)</word>", listing.decode().split("<page ")[page + 1])
    return [(word, *map(float, re.findall(r"[\d.]+", box))) for box, word in words]


def ink_bands(pdf, page):
    """Down a page's text, the box in points around each strip of ink that has clear paper above and below."""
    command = ["pdftoppm", "-gray", "-r", "288", "-f", str(page + 1), "-l", str(page + 1), "-"]
    picture = Image.open(io.BytesIO(subprocess.run(command, input=pdf, capture_output=True, check=True).stdout))
    ink = picture.crop((0, 280, picture.width, picture.height - 280)).point(lambda level: 255 * (level < 200))
    boxes = []
    for strip in re.finditer(b"\x01+", bytes(ink.getprojection()[1])):
        left, _, right, _ = ink.crop((0, strip.start(), ink.width, strip.end())).getbbox()
        boxes.append((left / 4, 70 + strip.start() / 4, right / 4, 70 + strip.end() / 4))
    return boxes


def blank_shares(pdf):
    """For each page, the share of the height between its margins that lies below the last ink."""
    pictures = subprocess.run(["pdftoppm", "-gray", "-r", "24", "-"], input=pdf, capture_output=True, check=True).stdout
    shares = []
    for picture in re.split(rb"(?=P5\n\d+ \d+\n255\n)", pictures)[1:]:
        page = Image.open(io.BytesIO(picture))
        text = page.crop((0, 24, page.width, page.height - 24))
        ink = text.point(lambda level: 255 * (level < 250)).getbbox()
        shares.append(1 - (ink[3] if ink else 0) / text.height)
    return shares
