"""A write that fails, as on a full disk, loses nothing."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

import sspalt_lib as ss
from sspalt_lib.cli import main
from sspalt_lib.core.files import write_whole

resource = pytest.importorskip("resource")


@contextmanager
def files_of_at_most(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "first", "lost"),
    [
        ("fit a.csv --distribution weibull --report r.html", None, None),
        ("chapters book", None, "book/intro.ipynb"),
        ("assign class.csv unit --week 1", None, "unit/handouts/ann.ipynb"),
        ("mark unit unit/handouts", "assign class.csv unit --week 1", None),
    ],
)
def test_a_command_that_cannot_write(command, first, lost, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("time,status\n1,F\n2,F\n4,S\n")
    Path("class.csv").write_text("id\nann\n")
    for line in filter(None, [first, command]):
        assert main(line.split()) == 0
    whole = contents(tmp_path)
    if lost:
        Path(lost).unlink()
    before = contents(tmp_path)
    with files_of_at_most(40):
        assert main(command.split()) == 1
    named = re.search(r"sspalt: (.*): not written \(File too large\)", capsys.readouterr().err)
    assert tmp_path / named[1] in whole
    assert contents(tmp_path) == before
    assert main(command.split()) == 0
    assert contents(tmp_path) == whole


def test_a_file_keeps_its_permissions_and_a_link_its_target(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    (tmp_path / "old").chmod(0o664)
    (tmp_path / "link").symlink_to("old")
    write_whole(tmp_path / "link", b"new")
    write_whole(tmp_path / "key", b"secret", private=True)
    assert (tmp_path / "link").is_symlink() and (tmp_path / "old").read_bytes() == b"new"
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("old", "key")] == [0o664, 0o600]


def test_a_missing_folder_is_reported_under_the_files_own_name(tmp_path):
    with pytest.raises(FileNotFoundError) as failure:
        write_whole(tmp_path / "none" / "r.html", b"")
    assert failure.value.filename == str(tmp_path / "none" / "r.html")


def test_nothing_else_in_the_library_writes_a_file():
    writes = re.compile(r"\.write_(text|bytes)\(|open\([^)]*\"[wx]b?\"|\.to_csv\((path|file)")
    sources = Path(ss.__file__).parent.rglob("*.py")
    # `once` opens an empty file, as a lock.
    assert {p.stem for p in sources if writes.search(p.read_text("utf-8"))} <= {"files", "once"}
