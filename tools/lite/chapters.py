"""A chapter as it opens in the browser."""

import hashlib
import posixpath
import tomllib
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from myst_parser.mdit_to_docutils.base import default_slugify

from sspalt_lib.teaching.chapters import notebook_with_links

SECONDS = Path(__file__).with_name("seconds.toml")
KERNEL = {"display_name": "Python (Pyodide)", "language": "python", "name": "python"}
Anchors = dict[str, dict[str, str]]  # for each page of the site, the id of each heading's slug


def for_browser(text: str, name: str, anchors: Anchors) -> dict[str, Any]:
    """Return the notebook `name`, such as ``papers/lone.ipynb``, given its `text`."""

    def relink(words: str, target: str, link: str) -> str:
        address, _, heading = link.removeprefix(f"[{words}](").removesuffix(")").partition("#")
        if not target.endswith(".md") or not heading:
            return link
        slug = default_slugify(unquote(heading))
        return f"[{words}]({address}#{anchors[target].get(slug, slug)})"

    notebook = without_checks(notebook_with_links(text, name, relink))
    notebook["metadata"] |= {
        "kernelspec": KERNEL,
        "sspalt": {
            "edition": edition(notebook),
            "page": f"book/{posixpath.splitext(name)[0]}.html",
            "takes": running_time(name),
        },
    }
    return notebook


def without_checks(notebook: dict[str, Any]) -> dict[str, Any]:
    """The checks assert the numbers in the text, so a reader's first change would trip them."""
    cells = [cell for cell in notebook["cells"] if "check" not in cell["metadata"].get("tags", [])]
    return notebook | {"cells": cells}


def edition(notebook: dict[str, Any]) -> str:
    """A fingerprint of the text and the code. ``bar/copies.js`` takes the same of a reader's."""
    sources = "\0".join("".join(cell["source"]) for cell in notebook["cells"])
    return hashlib.sha256(sources.encode()).hexdigest()


def running_time(name: str) -> str:
    """Say how long Run All takes. Of the chapters not yet timed, only a paper needs a word."""
    seconds = tomllib.loads(SECONDS.read_text("utf-8")).get(name)
    if seconds is None:
        return "some minutes" if name.startswith(("papers/", "checks/")) else ""
    if seconds < 50:
        return "under a minute"
    return "about a minute" if seconds < 90 else f"about {round(seconds / 60)} minutes"
