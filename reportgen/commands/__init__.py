"""The commands. Each module is named for its command, and has ``add_arguments`` and ``run``."""

from . import build, calc, init, lint, preview, schema

COMMANDS = (init, build, calc, lint, preview, schema)
