"""Puts files on disk so that nothing of a user's is lost. Every command that writes does so through here."""

from .inputs import Inputs
from .writer import WholeOutput, create_files, write_files

__all__ = ["Inputs", "WholeOutput", "create_files", "write_files"]
