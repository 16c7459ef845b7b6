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
