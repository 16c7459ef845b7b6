"""The finished HTML as PDF/A-2b, in the form that electronic submissions ask for."""

import atexit
import gc
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from types import ModuleType
from typing import Any

import pikepdf

from ...errors import MachineError, refusal
from ...garbage import collector_paused
from .. import fonts, seal
from ..html import dom
from ..html.phone import drop_narrow_pictures
from ..maths.printing import put_formulas, take_formulas
from ..quiet import quiet_libraries
from .accents import overlay_accents
from .continuation import CONTINUATION_RULES, mark_tables
from .floats import Floats
from .images import EmbeddedImages
from .spaces import part_last_spaces

_NO_PANGO = """\
A PDF needs the Pango library, which could not be loaded. Install it, then build again:
  Debian, Ubuntu:  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora, RHEL:    sudo dnf install pango
  macOS:           brew install pango
                   (if it is still not found, set DYLD_FALLBACK_LIBRARY_PATH to Homebrew's lib folder)
  Windows:         install MSYS2, run "pacman -S mingw-w64-ucrt-x86_64-pango" in its shell, and set
                   WEASYPRINT_DLL_DIRECTORIES to its ucrt64\\bin folder"""

# Each gap that is closed costs another layout.
_MOST_MOVES = 6

_BOOKMARKS = """
[data-bookmark] { bookmark-label: attr(data-bookmark) }
caption[data-bookmark], figcaption[data-bookmark] { bookmark-level: 7 }
"""


@quiet_libraries()
def to_pdf(finished_html: str) -> bytes:
    """Print a document. In one environment the same HTML always gives the same bytes."""
    root = _for_print(finished_html)
    formulas = take_formulas(root)
    pdf = pikepdf.open(io.BytesIO(_printed(root)))
    if not put_formulas(pdf, formulas):
        pdf = pikepdf.open(io.BytesIO(_printed(_for_print(finished_html))))
    if missing := fonts.unprinted(pdf):
        raise fonts.missing_glyphs(missing)
    return _for_submission(pdf, seal.origin(finished_html))


def _printed(root: dom.Element) -> bytes:
    options = {"pdf_variant": "pdf/a-2b", "uncompressed_pdf": True}
    with collector_paused(), _fixed_font_dates():
        weasyprint = _weasyprint()
        font_config, base_sheet = _base_style()
        pictures, floats, images = EmbeddedImages(root), Floats(root), dict[str, Any]()
        for moves in range(_MOST_MOVES + 1):
            source = weasyprint.HTML(string=dom.serialise(root), url_fetcher=pictures.fetcher)
            document = source.render(font_config=font_config, stylesheets=[base_sheet], cache=images, **options)
            if moves == _MOST_MOVES or not floats.close_first_gap(document.pages):
                break
        floats.forget_names(document.pages)
        printed: bytes = document.write_pdf(**options)
    pictures.require_all_read()
    return printed


def require_pango() -> None:
    """Raises ``MachineError``, saying what to install, if no PDF can be printed here."""
    _weasyprint()


def _weasyprint() -> ModuleType:
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import weasyprint
    except OSError as error:
        raise MachineError(_NO_PANGO) from error
    return weasyprint


@cache
def _base_style() -> tuple[Any, Any]:
    """The bundled fonts, loaded once. Only this sheet, and never the document, may read files."""
    weasyprint = _weasyprint()
    font_config = weasyprint.text.fonts.FontConfiguration()
    fetcher = weasyprint.URLFetcher(allowed_protocols=["file"])
    rules = fonts.font_faces() + _BOOKMARKS + CONTINUATION_RULES
    sheet = weasyprint.CSS(string=rules, font_config=font_config, url_fetcher=fetcher)
    # The configuration removes its temporary folder when it is freed, which fails once the interpreter shuts down.
    atexit.register(_free_base_style)
    return font_config, sheet


def _free_base_style() -> None:
    _base_style.cache_clear()
    gc.collect()


def _for_print(html: str) -> dom.Element:
    """Add the document's properties, and take out web links, attachments and what only a screen needs."""
    root = dom.parse(html)
    drop_narrow_pictures(root)
    mark_tables(root)
    overlay_accents(root)
    part_last_spaces(root)
    page = dom.page_setup(root)
    root.set("lang", root.get("lang") or "en")
    for image in root.iter("img"):
        if not image.get("src", "").startswith("data:"):
            problem = f"The image '{image.get('src', '')}' is not inside the document, so it cannot be printed."
            raise refusal((), problem, "Give it as a data: URL in the template.")
    for link in root.iter("a", "link"):
        link.attrib.pop("rel", None)
        if not link.get("href", "").startswith("#"):
            link.attrib.pop("href", None)
    properties = {"generator": page.stamp}
    if page.dated:
        properties |= dict.fromkeys(("dcterms.created", "dcterms.modified"), f"{page.dated}T00:00:00Z")
    root.head.extend(dom.make("meta", name=name, content=value) for name, value in properties.items() if value)
    return root


@contextmanager
def _fixed_font_dates() -> Iterator[None]:
    """Where fontTools cuts fonts down, it stamps them with the time unless this variable is set."""
    saved = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "946684800"
    try:
        yield
    finally:
        if saved is None:
            del os.environ["SOURCE_DATE_EPOCH"]
        else:
            os.environ["SOURCE_DATE_EPOCH"] = saved


def _for_submission(pdf: pikepdf.Pdf, origin: str) -> bytes:
    """Linearise the file, open it at its bookmarks, and drop what PDF/A refuses: empty resources and smoothing."""
    output = io.BytesIO()
    with pdf:
        for item in pdf.objects:
            if isinstance(item, pikepdf.Dictionary):
                for key in ("/Pattern", "/Shading"):
                    if key in item and len(item[key]) == 0:
                        del item[key]
            elif isinstance(item, pikepdf.Stream) and "/Interpolate" in item:
                del item["/Interpolate"]
        if "/Outlines" in pdf.Root:
            pdf.Root.PageMode = pikepdf.Name.UseOutlines
        pdf.docinfo[seal.PDF_KEY] = seal.seal_of_pdf(pdf, origin)
        pdf.save(
            output,
            linearize=True,
            deterministic_id=True,
            fix_metadata_version=False,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
        )
    return output.getvalue()
