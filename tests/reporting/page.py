"""Ask the Python behind "Fit your data", as the form does, and read the HTML that comes back."""

import json
from html.parser import HTMLParser
from types import SimpleNamespace

from tools.lite.fit import form
from tools.lite.fit.answers import answer

NAME = "my test.csv"


class Markup(HTMLParser):
    """`texts[key]` lists the text of each element with that tag or class."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.attributes, self._open = {}, set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.attributes |= dict(attrs).keys()
        keys = [tag, *dict(attrs).get("class", "").split()]
        for key in keys:
            self.texts.setdefault(key, []).append("")
        if tag != "meta":
            self._open.append(keys)

    def handle_endtag(self, tag):
        if self._open.pop()[0] in ("td", "th"):
            self.handle_data("|")

    def handle_data(self, data):
        for key in {key for keys in self._open for key in keys}:
            self.texts[key][-1] += data

    def __getitem__(self, key):
        return self.texts.get(key, [])


def rows(headings, *lines):
    return "\n".join([headings, *(",".join(map(str, line)) for line in lines), ""])


def ask(content="", example=None, plots=False, fit=True, **typed):
    """A field is text, or a list for one that repeats; `columns` is a dict."""
    fields = form.fields(**{name: text for name, text in typed.items() if isinstance(text, str)})
    fields |= {name: value for name, value in typed.items() if not isinstance(value, str)}
    question = {"name": NAME, "example": example, "fields": fields, "fit": fit}
    stages = answer(json.dumps(question), content.encode() if isinstance(content, str) else content)
    reply = SimpleNamespace(**json.loads(next(stages)))
    if plots:
        vars(reply).update(json.loads(next(stages)))
    reply.shown = Markup(reply.read + reply.doubts + reply.result)
    return reply


def cell(reply, row):
    """Return the first number of the first row with this label."""
    assert not reply.shown["sspalt-error"], reply.shown["sspalt-error"]
    line = next(line for line in reply.shown["tr"] if line.startswith(f"{row}|"))
    return float(line.split("|")[1].replace(",", ""))
