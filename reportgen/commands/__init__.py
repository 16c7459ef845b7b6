"""The commands. Each module is named for its command, and has ``add_arguments`` and ``run``."""

from . import build, calc, lint

COMMANDS = (build, calc, lint)
