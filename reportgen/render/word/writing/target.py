"""The file that is written into."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..lists import Lists
from ..pages import Pages
from ..sponsor.look import Caption
from ..styles import Styles
from .bookmarks import Bookmarks
from .pictures import Pictures


@dataclass(frozen=True)
class Target:
    styles: Styles
    lists: Lists
    pages: Pages
    pictures: Pictures
    bookmarks: Bookmarks
    captions: Mapping[str, Caption]
    """The form of the file's own captions, for tables and for figures."""
