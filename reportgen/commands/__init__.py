"""The commands. Each module is named for its command, and has ``add_arguments`` and ``run``."""

from . import build, calc, diff, init, lint, preview, qualify, schema

COMMANDS = (init, build, calc, lint, diff, qualify, preview, schema)
