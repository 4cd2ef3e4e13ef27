"""Putting a finished export into a folder: all of it or none, and at no cost to anything else there."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mortcore.errors import MortcoreError
from mortcore.export.inputs import SCENARIO, bare
from mortcore.export.manifest import LARGEST_MANIFEST, MANIFEST, Manifest, checksum
from mortcore.phrases import listed
from mortcore.scenario.document import Scenario


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`, so that a move is a rename. A failure removes the folders made for it."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
            yield Path(scratch)
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir()
        raise


def move_in(staged: Path, folder: Path) -> None:
    """Replace the folder's earlier export, if it has one, by the staged files."""
    new = sorted((path.name for path in staged.iterdir()), key=lambda name: (name == MANIFEST, name))
    earlier = _earlier_export(folder)
    # The manifest leaves first and arrives last, so a folder cut off half way has none.
    leaving = [name for name in dict.fromkeys((MANIFEST, *earlier, *new)) if (folder / name).exists()]
    if kept := [
        name for name in leaving if not _replaceable(folder / name, earlier.get(name), staged / name)
    ]:
        raise MortcoreError(
            f"{folder} holds {listed(kept)}, which mortcore did not write or someone has since edited. "
            f"Move {'them' if kept[1:] else 'it'} elsewhere, or choose another folder."
        )
    aside = staged / "earlier"
    aside.mkdir()
    moves = [(folder / name, aside / name) for name in leaving]
    moves += [(staged / name, folder / name) for name in new]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


def _earlier_export(folder: Path) -> dict[str, str]:
    """The checksum that each file of the folder's export had when it was written."""
    try:
        with (folder / MANIFEST).open("rb") as file:
            manifest = Manifest.from_bytes(file.read(LARGEST_MANIFEST))
    except (OSError, MortcoreError):
        return {}
    sums = {name: entry.sha256 for name, entry in manifest.files.items()}
    return sums | {MANIFEST: checksum(folder / MANIFEST)}


def _replaceable(old: Path, written_as: str | None, new: Path) -> bool:
    """Whether nobody's work is lost with the old file."""
    if not old.is_file():
        return False
    if (found := checksum(old)) == written_as or (new.exists() and found == checksum(new)):
        return True
    with suppress(MortcoreError):
        return old.name == SCENARIO and bare(Scenario.load(old)) == bare(Scenario.load(new))
    return False
