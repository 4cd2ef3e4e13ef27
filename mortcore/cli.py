"""The `mortcore` command's arguments. The work is in `commands`, imported late so that --help is instant."""

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from mortcore.errors import MortcoreError
from mortcore.export.extras import DEFAULT_EXTRAS, EXTRAS
from mortcore.version import __version__

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"error: {message}. See `{self.prog} --help`.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one message on stderr and status 2."""
    options = _parser().parse_args(arguments)
    from mortcore import commands

    try:
        commands.BY_NAME[options.command](options)
    except MortcoreError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mortcore",
        description="Forecast mortality by cause of death, with expert judgement.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mortcore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )

    app = command("app", "open the dashboard")
    _data(app, "start with these files instead of the built-in example")
    app.add_argument("--port", type=_port, metavar="N", help="default: 8501, or the next free one")
    app.add_argument(
        "--host", default="localhost", metavar="ADDRESS", help="where to listen (default: this computer only)"
    )
    app.add_argument("--headless", action="store_true", help="do not open a browser")

    tidy = command("import", "check data files and write them as one tidy CSV")
    tidy.add_argument(
        "data", nargs="+", type=Path, metavar="FILE", help="deaths and exposures, as downloaded"
    )
    _reading(tidy)
    _selection(tidy)
    _output(tidy, "tidy.csv")

    run = command("run", "run a scenario and write its results")
    run.add_argument(
        "scenario", type=Path, metavar="SCENARIO", help="a scenario's JSON file, or an exported zip"
    )
    _data(run, "default: the zip's own data, or else the built-in example")
    run.add_argument("--out", required=True, type=Path, metavar="DIR", help="the folder to write to")
    run.add_argument(
        "--extras",
        type=_extras,
        default=DEFAULT_EXTRAS,
        metavar="A,B",
        help=f"further files, from {', '.join(EXTRAS)}; or all, or none (default: {','.join(DEFAULT_EXTRAS)})",
    )
    _european(run)

    check = command("check", "compute an exported zip again; status 1 if it does not reproduce")
    check.add_argument("export", type=Path, metavar="EXPORT.zip", help="as the Export page wrote it")

    backtest = command("backtest", "score models on the years that they were not shown")
    _data(backtest, "default: the built-in example")
    _selection(backtest)
    backtest.add_argument(
        "--models",
        type=_names,
        default=("lee-carter", "recommended"),
        metavar="A,B",
        help="default: lee-carter,recommended",
    )
    backtest.add_argument(
        "--window", type=int, default=18, metavar="N", help="years in each fit (default: 18)"
    )
    backtest.add_argument(
        "--horizon", type=int, default=10, metavar="N", help="years forecast from each fit (default: 10)"
    )
    backtest.add_argument("--step", type=int, default=2, metavar="N", help="years between fits (default: 2)")
    _output(backtest, "scores.csv")
    return parser


def _data(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--data",
        nargs="+",
        action="extend",
        type=Path,
        metavar="FILE",
        help=f"deaths and exposures; {default}",
    )
    _reading(parser)


def _reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--population", metavar="NAME", help="the country to take from files that hold several"
    )
    parser.add_argument(
        "--column",
        action="append",
        type=_column,
        default=[],
        metavar="ROLE=HEADER",
        help="which column of your own table holds the sex, cause, age, year, deaths or exposure",
    )
    parser.add_argument(
        "--splice", type=int, metavar="YEAR", help="join a later source to an earlier one on this shared year"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of text that does not state its own, such as cp1250"
    )
    parser.add_argument(
        "--decimal", metavar="MARK", help="'.' or ',', where a number such as 1.234 leaves it open"
    )


def _selection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--grouping", metavar="NAME|FILE", help="add causes up, such as soa-11, or by your own table"
    )
    parser.add_argument("--years", type=_years, metavar="A-B", help="keep these years")
    parser.add_argument("--open-age", type=int, metavar="N", help="add up the ages from N as one open group")


def _output(parser: argparse.ArgumentParser, example: str) -> None:
    parser.add_argument("-o", "--out", required=True, type=Path, metavar=example, help="the file to write")
    _european(parser)


def _european(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--european", action="store_true", help="write CSV with semicolons and decimal commas"
    )


def _years(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{4})[-–:](\d{4})", text.strip())):
        raise argparse.ArgumentTypeError(f"'{text}' is not a range of years; write it as 1999-2016")
    return int(match[1]), int(match[2])


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(f"'{text}' is not a port; give a number from 1 to 65535")
    return int(text)


def _column(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' has no '='; write it as deaths=Count")
    return role.strip().lower(), header


def _names(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))


def _extras(text: str) -> tuple[str, ...]:
    names = {"all": tuple(EXTRAS), "none": ()}.get(text, _names(text))
    if unknown := [name for name in names if name not in EXTRAS]:
        raise argparse.ArgumentTypeError(f"there is no '{unknown[0]}'; choose from {', '.join(EXTRAS)}")
    return names
