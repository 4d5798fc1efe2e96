"""Find the files that a class hands in. A zip is read in memory, and never unpacked."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NoReturn
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from sspalt_lib.core.errors import DataError
from sspalt_lib.teaching.assignments import HANDOUTS

LARGEST_FILE = 50_000_000
LARGEST_ZIP = 2_000_000_000
MOST_FILES = 10_000

_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


@dataclass(frozen=True, eq=False)
class File:
    """A file, whose `inner` path starts inside the folder that the lecturer gave.

    `named` says that they gave this very file. `read` works until the next file is found, and
    raises a DataError that says why it cannot be marked.
    """

    path: str
    inner: str
    read: Callable[[], bytes] = field(repr=False)
    named: bool = False

    @property
    def name(self) -> str:
        return self.inner.rpartition("/")[2]


def files_in(places: Sequence[Path], folder: Path) -> Iterator[File]:
    """Yield each file once. A zip that the lecturer names must be fit to read."""
    for path, inner in dict(_paths(places, folder)).items():
        shown, named = _printable(str(path)), path in places
        if path.suffix.lower() != ".zip" or not path.is_file() or (path.is_symlink() and not named):
            yield File(shown, _printable(inner), partial(_from_disk, path), named)
            continue
        try:
            archive = _opened(path)
        except DataError as error:
            if named:
                raise DataError(f"{shown} was not marked: {error}.") from None
            yield File(shown, _printable(inner), partial(_refuse, str(error)))
            continue
        with archive:
            for member in archive.infolist():
                name = _printable(member.filename.replace("\\", "/"))
                if not (name.endswith("/") or _hidden(name.split("/"))):
                    within = name if named else f"{_printable(inner)}/{name}"
                    yield File(f"{shown}/{name}", within, partial(_from_zip, archive, member))


def _paths(places: Sequence[Path], folder: Path) -> Iterator[tuple[Path, str]]:
    for place in places:
        if not place.exists():
            raise DataError(f"{place} does not exist.")
        if not place.is_dir():
            yield place, place.name
            continue
        for path in sorted(place.rglob("*")):
            parts = path.relative_to(place).parts
            # Given the whole assignment, pass over our own tables and the blank handouts.
            ours = place.samefile(folder) and (len(parts) == 1 or parts[0] == HANDOUTS)
            if not (_hidden(parts) or ours or path.is_dir()):
                yield path, "/".join(parts)


def _hidden(parts: Sequence[str]) -> bool:
    return any(part.startswith((".", "__MACOSX")) and part.strip(".") for part in parts)


def _printable(path: str) -> str:
    """A student chose the name, which must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in path)


def _opened(path: Path) -> ZipFile:
    too_large = f"it holds more than {LARGEST_ZIP // 10**9} GB or {MOST_FILES:,} files. Split it"
    if path.stat().st_size > LARGEST_ZIP:
        raise DataError(too_large)
    try:
        archive = ZipFile(path)
    except _DAMAGE:
        raise DataError("it is not a whole zip. Download it again") from None
    members = archive.infolist()
    if len(members) > MOST_FILES or sum(each.file_size for each in members) > LARGEST_ZIP:
        archive.close()
        raise DataError(too_large)
    return archive


def _from_disk(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise DataError("it is a link, or no ordinary file")
    _check_size(path.stat().st_size)
    try:
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"it cannot be opened ({error.strerror})") from None


def _from_zip(archive: ZipFile, member: ZipInfo) -> bytes:
    _check_size(member.file_size)
    if member.filename.lower().endswith(".zip"):
        raise DataError("it is a zip inside a zip. Take it out, and mark it too")
    # Python puts no bound on what the other methods expand to.
    if member.flag_bits & 1 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise DataError("it has a password, or an unusual compression. Unpack the zip yourself")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except _DAMAGE:
        raise DataError("it is damaged inside the zip") from None


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise DataError(f"it is larger than {LARGEST_FILE // 1_000_000} MB")


def _refuse(reason: str) -> NoReturn:
    raise DataError(reason)
