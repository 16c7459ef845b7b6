"""Show the section and the appendix in a browser, and renew them at each save."""

import argparse
import sys
from functools import partial
from pathlib import Path

from ..api import calculate
from ..errors import Fault, InputError
from .console import add_simulation_options


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("give a whole number up to 65535")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", type=Path, metavar="SPEC", help="a spec")
    parser.add_argument("--port", type=_port, default=0, metavar="N", help="default: any free port")
    parser.add_argument("--templates", type=Path, metavar="DIR", help="a folder of templates that replace ours by name")
    parser.add_argument("--no-browser", action="store_true", help="print the address without opening it")
    add_simulation_options(parser)


def run(options: argparse.Namespace) -> int:
    import threading
    import webbrowser

    from ..preview import Board, Renderer, serving

    if not options.spec.is_file():
        remedy = "Name one spec, or run `reportgen init` for a starter."
        raise InputError([Fault("There is no such file.", remedy, file=str(options.spec))])
    board = Board(options.spec.name)
    solve = partial(calculate, jobs=options.jobs, scheduler=options.scheduler, cache=not options.no_cache)
    renderer = Renderer(options.spec, options.templates, solve, board, partial(print, file=sys.stderr))
    try:
        with serving(board, options.port) as address:
            print(address, flush=True)
            print(f"Each save of {options.spec} shows at that address. Ctrl-C stops.", file=sys.stderr)
            if not options.no_browser:
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            renderer.follow()
    except KeyboardInterrupt:
        print("The preview has stopped.", file=sys.stderr)
    return 0
