"""A live view of a spec's documents: the renderer posts them on a board, and the server shows it."""

from .board import Board
from .renderer import Renderer
from .server import serving

__all__ = ["Board", "Renderer", "serving"]
