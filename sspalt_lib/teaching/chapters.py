"""Write the book's notebooks into a folder, for a class or for oneself."""

import json
import posixpath
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sspalt_lib.core.errors import DataError
from sspalt_lib.core.files import write_whole

# An installed library carries the book inside it; in a checkout the book is beside it.
_PACKAGE = Path(__file__).parents[1]
BOOK = _PACKAGE / "book" if (_PACKAGE / "book").is_dir() else _PACKAGE.parent / "book"

_SITE_ONLY = (
    "practice/fit-your-data",
    "reference/api",
    "reference/contributing",
    "reference/slides",
)
_FOR_TEACHERS = "reference/teaching"
_LINK = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(([\w./-]+\.(?:md|ipynb))(#[^)\s]*)?\)")


def write_chapters(folder: Path, *, solutions: bool = True) -> tuple[list[Path], list[Path]]:
    """Write the pages, and return those now up to date and those kept because they were changed."""
    if folder.resolve().is_relative_to(BOOK.resolve()):
        raise DataError(f"{folder} is inside the book's own source. Choose another folder.")
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Name a folder, which need not exist yet.")
    other_copy = pages(solutions=not solutions)
    written, kept = [], []
    for name, content in pages(solutions=solutions).items():
        path = folder / name
        untouched = path.is_file() and path.read_bytes() in (content, other_copy.get(name))
        if path.is_symlink() or (path.exists() and not untouched):
            kept.append(path)
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
        written.append(path)
    return written, kept


def pages(*, solutions: bool) -> dict[str, bytes]:
    """Return what each file of a copy holds, by its path within the copy."""
    found = (path.relative_to(BOOK) for path in sorted(BOOK.rglob("*")) if path.is_file())
    names = [
        path.as_posix()
        for path in found
        if not any(part.startswith((".", "_")) for part in path.parts)
        and not path.as_posix().startswith(_SITE_ONLY)
        and (solutions or path.with_suffix("").as_posix() != _FOR_TEACHERS)
    ]

    def relink(words: str, target: str, link: str) -> str:
        return link if target in names else words

    def content(name: str) -> bytes:
        source = (BOOK / name).read_bytes()
        if name.endswith(".md"):
            return with_links(source.decode(), name, relink).encode()
        if not name.endswith(".ipynb"):
            return source
        notebook = notebook_with_links(source.decode(), name, relink)
        notebook["cells"] = [
            cell
            for cell in notebook["cells"]
            if solutions or "solution" not in cell["metadata"].get("tags", [])
        ]
        return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()

    return {name: content(name) for name in names}


def with_links(text: str, page: str, relink: Callable[[str, str, str], str]) -> str:
    """Replace each link to another page by ``relink(its words, its target, the whole link)``."""

    def replace(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link[2]))
        return relink(link[1], target, link[0])

    return _LINK.sub(replace, text)


def notebook_with_links(
    text: str, page: str, relink: Callable[[str, str, str], str]
) -> dict[str, Any]:
    """Read a notebook, and treat its Markdown cells as `with_links` does."""
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = with_links("".join(cell["source"]), page, relink).splitlines(True)
    return notebook
