"""The command line: arguments and exit status. Each command lives in ``reportgen.commands``."""

import argparse
import os
import sys
from collections.abc import Sequence

from .commands import COMMANDS
from .commands.console import report
from .commands.streams import set_up_streams
from .errors import ReportgenError, lack_of_memory
from .garbage import collect_seldom
from .version import __version__

_INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="reportgen",
        description="Turn a TOML design spec into a protocol's statistical section and a regulatory appendix.",
        epilog="Exit status: 0 done; 1 a check failed; 2 bad input or usage; 3 the machine lacks something.",
    )
    parser.add_argument("--version", action="version", version=f"reportgen {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in COMMANDS:
        summary = (command.__doc__ or "").splitlines()[0]
        name = command.__name__.rpartition(".")[2]
        subparser = commands.add_parser(name, help=summary, description=summary)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    set_up_streams()
    if arguments is None:
        collect_seldom()
    options = _parser().parse_args(arguments)
    try:
        return int(options.run(options))
    except ReportgenError as error:
        return report(error)
    except KeyboardInterrupt:
        print("Interrupted. Earlier output is unchanged.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if (lack := lack_of_memory(error)) is None:
            raise
        return report(lack)
