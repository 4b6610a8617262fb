"""The entry point: parses the command, and turns bad input into a message and exit status 2."""

import argparse
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

from bnviz.algorithms.warm_up import warm_up
from bnviz.cli import algorithms, app, compare, refractor, reproduce, run, thresholds, tune
from bnviz.cli.output import notify, spell_out_what_cannot_be_printed
from bnviz.errors import BnvizError
from bnviz.jit.progress import COMPILE_NOTICE, when_compiling

_COMMANDS = {
    "run": run,
    "refractor": refractor,
    "thresholds": thresholds,
    "compare": compare,
    "tune": tune,
    "reproduce": reproduce,
    "algorithms": algorithms,
}


def make_commands() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The whole parser, and that of each command."""
    # Without abbreviations, a new flag can never break a command that works today.
    parser = argparse.ArgumentParser(
        "bnviz", description="Importance sampling in Bayesian networks.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"bnviz {version('bnviz')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands.add_parser("app", help=app.HELP)
    own = {}
    for name, command in _COMMANDS.items():
        own[name] = commands.add_parser(name, help=command.HELP, description=command.HELP, allow_abbrev=False)
        command.configure(own[name])
        _add_plugin(own[name])
    return parser, own


def _add_plugin(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument(
        "--plugin", action="append", default=[], metavar="FILE.py", help="run this file to get its samplers"
    )
    return parser


def _load_plugins(files: Sequence[str]) -> None:
    if files:
        # It imports all of the public interface, which the app's start should not wait for.
        from bnviz.api.own_sampler import load_plugin

        for file in files:
            load_plugin(file)


@cache
def _announce_compilation() -> None:
    notify([COMPILE_NOTICE])


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["app"]:
            own, others = _add_plugin(
                argparse.ArgumentParser("bnviz app", add_help=False, allow_abbrev=False)
            ).parse_known_args(words[1:])
            _load_plugins(own.plugin)
            app.serve(others)
            return 0
        spell_out_what_cannot_be_printed()
        arguments = make_commands()[0].parse_args(words)
        when_compiling(_announce_compilation)
        _load_plugins(arguments.plugin)
        _COMMANDS[arguments.command].execute(arguments)
        sys.stdout.flush()
        if _announce_compilation.cache_info().currsize:
            # Having promised that compiling happens once, compile the other algorithms too.
            warm_up()
    except BnvizError as problem:
        notify([str(problem)], "bnviz: ")
        return 2
    except KeyboardInterrupt:
        notify(["Interrupted."], "bnviz: ")
        return 130
    except BrokenPipeError:
        # Python would report the closed pipe once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
