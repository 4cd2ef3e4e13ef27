"""What each command does. A command imports only what it needs, so that each starts quickly."""

import sys
import zipfile
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from mortcore.data.checks import check
from mortcore.data.example import example
from mortcore.data.grouping_file import read_grouping
from mortcore.data.mortality_data import MortalityData
from mortcore.data.reading import read
from mortcore.data.tidy import tidy_table
from mortcore.errors import MortcoreError
from mortcore.export.csv_files import csv_bytes, with_caveat


def _app(options: Namespace) -> None:
    from mortcore.server import serve

    data = _read(options)
    if options.data:
        _report(data)
    serve(data, options.host, options.port, options.headless)


def _import(options: Namespace) -> None:
    data = _selected(options)
    _write(tidy_table(data), options)
    _report(data)


def _run(options: Namespace) -> None:
    from mortcore.export.bundle import read_bundle, write_folder
    from mortcore.scenario.document import Scenario
    from mortcore.scenario.engine import run

    if zipfile.is_zipfile(options.scenario):
        scenario, bundled, _ = read_bundle(options.scenario)
        data = _read(options) if options.data else bundled
    else:
        scenario, data = Scenario.load(options.scenario), _read(options)
    result = run(scenario, data)
    remarks = write_folder(result, options.out, options.extras, options.european)
    _report(result.data, (*result.notes, *remarks), result.warnings)


def _check(options: Namespace) -> None:
    from mortcore.export.verify import verify

    verification = verify(options.export)
    for file in verification.files:
        print(f"{file.name}: {file.outcome}. {file.detail}".rstrip())
    print(verification.summary())
    _report(verification.data, warnings=verification.warnings)
    if not verification.reproduced:
        sys.exit(1)


def _backtest(options: Namespace) -> None:
    from mortcore.backtest.run import run_backtest

    def progress(done: int, total: int) -> None:
        print(f"\rFold {done} of {total}", end="\n" * (done == total), file=sys.stderr, flush=True)

    data = _selected(options)
    _check_output(options)
    backtest = run_backtest(
        data,
        options.models,
        options.window,
        options.horizon,
        options.step,
        progress=progress if sys.stderr.isatty() else None,
    )
    _write(with_caveat(backtest.scores, data.caveat), options)
    _report(data, backtest.notes, backtest.warnings)


def _read(options: Namespace) -> MortalityData:
    how = {name: getattr(options, name) for name in ("population", "splice", "encoding", "decimal")}
    if options.data:
        return read(*options.data, columns=dict(options.column), years=getattr(options, "years", None), **how)
    if given := [name for name, value in (how | {"column": options.column}).items() if value]:
        raise MortcoreError(
            f"--{given[0]} says how to read files, but none are given. Name them with --data."
        )
    return example()


def _selected(options: Namespace) -> MortalityData:
    data = _read(options)
    if grouping := options.grouping:
        data = data.group(
            read_grouping(Path(grouping)) if Path(grouping).suffix or Path(grouping).is_file() else grouping
        )
    return data.select(years=options.years, open_age=options.open_age)


def _check_output(options: Namespace) -> None:
    target: Path = options.out
    if target.is_dir():
        raise MortcoreError(f"{target} is a folder. Give -o the name of a file.")
    if target.exists() and any(target.samefile(source) for source in options.data or ()):
        raise MortcoreError(f"{target} is one of the input files. Give -o another name.")


def _write(table: pd.DataFrame, options: Namespace) -> None:
    """Write the whole file or nothing."""
    _check_output(options)
    target: Path = options.out
    content = csv_bytes(table, options.european)
    draft = target.with_name(f".{target.name}.partial")
    try:
        if target.exists() and not target.is_file():  # such as /dev/stdout, which must not be replaced
            target.write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise MortcoreError(
            f"Cannot write {target}: {error.strerror}. Close it if it is open, or choose another place."
        ) from None


def _report(data: MortalityData, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
    for note in dict.fromkeys(filter(None, (data.caveat, *data.notes, *notes))):
        print(f"note: {note}", file=sys.stderr)
    for warning in dict.fromkeys((*map(str, check(data)), *warnings)):
        print(f"warning: {warning}", file=sys.stderr)


BY_NAME: dict[str, Callable[[Namespace], None]] = {
    "app": _app,
    "import": _import,
    "run": _run,
    "check": _check,
    "backtest": _backtest,
}
