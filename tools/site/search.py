"""Give each term of the glossary an anchor, and tell the search page of them."""

import json
import posixpath
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from docutils.nodes import make_id
from sphinx.application import Sphinx

GLOSSARY = "book/reference/glossary"
_ENTRY = re.compile(r"(?m)^\*\*\[(.+)\]\(([\w./-]+)\.\w+#?(\S*)\)\.\*\*")


class Term(NamedTuple):
    words: str
    anchor: str
    taught_in: str  # a page, without its suffix
    section: str


def terms(glossary: str) -> list[Term]:
    folder = posixpath.dirname(GLOSSARY)
    return [
        Term(words, _anchor(words), posixpath.normpath(f"{folder}/{page}"), make_id(unquote(part)))
        for words, page, part in _ENTRY.findall(glossary)
    ]


def _anchor(words: str) -> str:
    return make_id(f"term {words}")


def with_anchors(glossary: str) -> str:
    return _ENTRY.sub(lambda entry: f"({_anchor(entry[1])})=\n{entry[0]}", glossary)


def add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search" and GLOSSARY in app.env.found_docs:
        listed = terms(Path(app.env.doc2path(GLOSSARY)).read_text("utf-8"))
        glossary = {"page": GLOSSARY, "terms": [term._asdict() for term in listed]}
        app.add_js_file(None, body=f"const GLOSSARY = {json.dumps(glossary)};")
        app.add_js_file("search.js")
