"""Write a file whole or not at all."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path


def write_whole(path: str | os.PathLike[str], content: bytes, *, private: bool = False) -> None:
    """Put `content` at `path`. If that fails, the old file stands, and the error names `path`.

    A file keeps its permissions, and a link its target. A `private` file is for its owner alone.
    """
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device has nothing to lose, and must not be replaced.
            target.write_bytes(content)
        else:
            _replace(target, content, private)
    except OSError as error:
        raise OSError(error.errno, f"not written ({error.strerror})", os.fspath(path)) from None


def _replace(target: Path, content: bytes, private: bool) -> None:
    old_mode = None
    if target.exists():
        # Renaming would get round a file's protection; opening it does not.
        target.open("ab").close()
        old_mode = stat.S_IMODE(target.stat().st_mode)
    draft = target.with_name(f".sspalt-{secrets.token_hex(6)}")
    mode = 0o600 if private else 0o666 if old_mode is None else old_mode
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old_mode is not None:
            with suppress(OSError):  # Some shared drives have no permissions to set.
                draft.chmod(mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
