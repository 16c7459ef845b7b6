"""Print the JSON Schema of a spec, with which an editor completes and explains its keys."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command takes none."""


def run(options: argparse.Namespace) -> int:
    from ..starters import schema_text

    print(schema_text(), end="", flush=True)
    return 0
