"""Cut LaTeX or plain text into the tokens of the grammar."""

import re
import unicodedata
from collections.abc import Iterator

from lark import Token

from sspalt_lib.symbolic.text.functions import FUNCTIONS, OPERATORS
from sspalt_lib.symbolic.text.letters import ACCENTS, GREEK, Alphabet, key, spelled
from sspalt_lib.symbolic.text.source import MOST_CHARACTERS, Source

DEEPEST = 30
_LONGEST_WORD = 40
_END = "(?![A-Za-z])"
_LETTER = r"\\[A-Za-z]+|[^\W\d_]"
_PATTERNS = {
    "ROW": r"\\\\(?:\[[\d.]+[a-z]{2}\])?",
    # What Python makes of \frac, \beta, \tau or \right in a string that is not raw.
    "escape": rf"[\a\x08\f\v]|(?:\t(?:au|heta|imes|ext|frac|ilde)|\r(?:ho|ight)){_END}",
    "layout": r"[\s$~\u200b\ufeff\u2061\u2062]|\\[,;:!\s()\[\]]|\\(?:left|right)\."
    rf"|\\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text)style|(?:no)?limits){_END}"
    r"|\\no(?:number|tag)|\\(?:label|tag|hspace)\*?\{[^{}]*\}|\\text\{\s*(?:for|if|when|)\s*\}"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|split|multline|eqnarray|gather|gathered)\*?\}"
    r"|(?<=[-+&=])\s*\{\}|\{\}(?=\s*[-+=])",
    "BEGIN": r"\\begin\{d?cases\}",
    "END": r"\\end\{d?cases\}",
    "MARK": r"\^\s*\{(?:\s*(?:\*|\\ast|\\star|\\prime))+\s*\}|\^(?:\*|\\ast|\\star)|['′]",
    "upright": r"\\(?:mathrm|mathit|text|textrm|operatorname)\s*\{\s*(?P<inside>\w+)\s*\}",
    "accented": rf"\\(?:wide)?(?:{ACCENTS})\s*(?:\{{\s*(?:{_LETTER})\s*\}}|{_LETTER})",
    "ROOT": r"\\sqrt(?=\s*\[)",
    "command": r"\\[A-Za-z]+|\\[{}]",
    "raised": "[⁰¹²³⁴-⁹⁺⁻ⁿ]+",
    "lowered": "[₀-₋ₐ-ₜᵢⱼᵣᵤ]+",
    "NUMBER": r"(?:[0-9]*\.[0-9]+|[0-9]+)(?:[eE][-+]?[0-9]+)?",
    "word": "[A-Za-z]+",
    "letter": "[α-ωΑ-ΡΤ-Ωϵϑϕµℓ\U0001d400-\U0001d7cb]",
    "sign": r"\*\*|[<>=]=|.",
}
_SCANNER = re.compile("|".join(f"(?P<{name}>{p})" for name, p in _PATTERNS.items()), re.DOTALL)
_IDENTIFIER = re.compile(r"\w+")

# For each kind of token, its values, each followed by other ways to write it.
_SIGNS = {
    "SIGN": ["+", "- − –"],
    "TIMES": [r"* · ⋅ × ∗ \cdot \times \ast"],
    "OVER": [r"/ ÷ ⁄ \div"],
    "POWER": ["**"],
    "SUP": ["^"],
    "SUB": ["_"],
    "BANG": ["!"],
    "COMMA": [","],
    "COLON": [":"],
    "COLUMN": ["&"],
    "AND": [r"and \wedge \land"],
    "RELATION": [r"< \lt", r"> \gt", r"<= ≤ \le \leq \leqslant", r">= ≥ \ge \geq", "= =="],
    "OPEN": ["(", "[", "{", r"\{ \lbrace", r"| \lvert"],
    "CLOSE": [")", "]", "}", r"\} \rbrace", r"| \rvert"],
    "BAR": [r"| \vert"],
    "FRACTION": [r"frac \frac \dfrac \tfrac \cfrac", r"binom \binom \dbinom \tbinom"],
    "SQRT": [r"\sqrt"],
    "FUNCTION": ["sqrt √"],
    "LOOP": [r"sum \sum ∑ Σ", r"prod \prod ∏", r"int \int ∫"],
    "NAME": [r"oo \infty ∞", r"partial \partial ∂"],
}
_MEANINGS = {
    way: (kind, ways.split()[0])
    for kind, values in _SIGNS.items()
    for ways in values
    for way in ways.split()
    if not way.isalpha() or not way.isascii()
}
_PARTNERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|": "|"}
_ENDS_A_VALUE = {"NAME", "NUMBER", "CLOSE", "BANG", "MARK"}
_CONSTANTS = {"oo", "inf", "True", "otherwise"}


class Scanner:
    """The tokens of one formula, with its brackets matched and its words cut into letters."""

    def __init__(self, source: Source, alphabet: Alphabet, letters: set[str]) -> None:
        self._source, self._alphabet = source, alphabet
        self._names = alphabet.words | letters
        self._tokens: list[Token] = []
        self._open: list[Token] = []

    def tokens(self) -> list[Token]:
        text, place = self._source.text, 0
        if len(text) > MOST_CHARACTERS:
            reason = f"It has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}."
            raise self._source.error(MOST_CHARACTERS, f"{reason} Check it in parts.")
        while match := _SCANNER.match(text, place):
            place = match.end()
            if match.lastgroup == "word" and (name := self._identifier(match.start())):
                self._add(*self._named(name), match.start(), match.start() + len(name))
                place = match.start() + len(name)
                continue
            for kind, value in self._read(match):
                self._add(kind, value, *match.span())
        if self._open:
            raise self._error(self._open[-1].start_pos, "This bracket is never closed.")
        while self._last in ("STOP", "COMMA"):
            self._tokens.pop()
        return self._tokens

    @property
    def _last(self) -> str | None:
        return self._tokens[-1].type if self._tokens else None

    def _error(self, place: int | None, reason: str) -> Exception:
        return self._source.error(place or 0, reason)

    def _identifier(self, place: int) -> str | None:
        """Return a name with digits or underscores, such as log1p, if it is known as a whole."""
        name = _IDENTIFIER.findall(self._source.text[place : place + _LONGEST_WORD])[0]
        declared = name.count("_") > 1 and key(name) in self._alphabet.symbols
        return name if not name.isalpha() and (declared or name in FUNCTIONS) else None

    def _read(self, match: re.Match[str]) -> Iterator[tuple[str, str]]:
        kind, text, place = match.lastgroup or "", match[0], match.start()
        if kind == "NUMBER":
            yield from self._number(text, place)
        elif kind == "MARK":
            yield (
                kind,
                "*" * len(re.findall(r"\*|ast|star", text)) or "'" * text.count("prime") or "'",
            )
        elif kind.isupper():
            yield kind, text
        elif kind == "word":
            yield from (self._named(name) for name in self._split(text, place))
        elif kind == "upright":
            yield self._named(match["inside"])
        elif kind in ("letter", "accented"):
            yield "NAME", key(text)
        elif kind in ("raised", "lowered"):
            yield from [("SUP" if kind == "raised" else "SUB", "^"), ("OPEN", "{")]
            for part in _SCANNER.finditer(unicodedata.normalize("NFKC", text)):
                number = part.lastgroup == "NUMBER"
                yield ("NUMBER", part[0]) if number else _MEANINGS.get(part[0], ("NAME", part[0]))
            yield "CLOSE", "}"
        elif text in _MEANINGS:
            plain_power = text == "^" and not self._source.is_latex
            yield ("POWER", text) if plain_power else _MEANINGS[text]
        elif text in ".;":
            yield "STOP", text
        elif kind == "command" and text[1:] in FUNCTIONS:
            yield "FUNCTION", text[1:]
        elif kind == "command" and spelled(text[1:]) in GREEK:
            yield "NAME", spelled(text[1:])
        elif kind == "escape":
            raise self._error(place, "Write LaTeX as r'...', or Python takes its backslashes.")
        elif kind != "layout":
            shown = text if text.isprintable() else repr(text)
            raise self._error(place, f"{shown} is not a sign, letter or function known here.")

    def _number(self, text: str, place: int) -> Iterator[tuple[str, str]]:
        if self._last == "FRACTION" and len(text) == 2 and text.isdigit():
            yield from (("NUMBER", digit) for digit in text)
            return
        if self._source.is_latex:
            if self._last in ("SUP", "SUB", "SQRT") and len(text) > 1:
                raise self._error(place, f"LaTeX takes only the first digit: write {{{text}}}.")
            if "e" in text.lower():
                raise self._error(place, r"For a power of ten write \times 10^{...}.")
        elif self._last == "NAME" and self._tokens[-1].end_pos == place:
            yield "SUB", "_"
        yield "NUMBER", text

    def _named(self, word: str) -> tuple[str, str]:
        name = key(word)
        if word == "and":
            return "AND", word
        if name not in self._alphabet.words and (word in FUNCTIONS or word in OPERATORS):
            return "FUNCTION", word
        return "NAME", name

    def _split(self, word: str, place: int) -> list[str]:
        """Cut a run of letters into known names, if it is not one and there is just one way."""
        latex = self._source.is_latex
        whole = spelled(word) in self._names or word in FUNCTIONS or word in OPERATORS
        if whole or word in _CONSTANTS or word == "and" or (self._last == "SUB" and not latex):
            return [word]
        if len(word) > _LONGEST_WORD:
            raise self._error(place, f"A name may have at most {_LONGEST_WORD} letters.")
        ways = _ways(word, self._names | {"e", "ln", "log", "exp"})
        if len(ways) > 1:
            first, second = (" ".join(way) for way in ways[:2])
            raise self._error(place, f"This could be {first}, or {second}: put in the spaces.")
        return ways[0] if ways else list(word) if latex and spelled(word) not in GREEK else [word]

    def _add(self, kind: str, value: str, start: int, end: int) -> None:
        inside = self._open[-1] if self._open else None
        if kind in ("ROW", "COLUMN") and not (inside and inside.type == "BEGIN"):
            if self._source.is_latex:
                return
            kind = "AND"
        if kind in ("ROW", "COLUMN", "END") and self._last in ("COMMA", "STOP", "ROW"):
            self._tokens.pop()
        if kind == "BAR":
            kind = "CLOSE" if inside == "|" and self._last in _ENDS_A_VALUE else "OPEN"
        if kind == "OPEN" and self._calls(value, start):
            kind = "CALL"
        token = Token(kind, value, start_pos=start, end_pos=end)
        if kind in ("OPEN", "CALL", "BEGIN"):
            self._open.append(token)
            if len(self._open) > DEEPEST:
                raise self._error(start, f"Brackets may be nested at most {DEEPEST} deep.")
        elif kind in ("CLOSE", "END"):
            if inside is None:
                raise self._error(start, "This bracket was never opened.")
            if _PARTNERS.get(self._open.pop(), "END") not in (value, kind):
                opened = f"{inside} at character {(inside.start_pos or 0) + 1}"
                raise self._error(start, f"This does not match the {opened}.")
        self._tokens.append(token)

    def _calls(self, bracket: str, place: int) -> bool:
        """In plain text, log(x) and x[i] hold together more tightly than a power."""
        if self._source.is_latex or not self._tokens or self._tokens[-1].end_pos != place:
            return False
        name, alphabet = self._tokens[-1], self._alphabet
        if name.type == "NAME" and bracket == "[":
            subscript = len(self._tokens) > 1 and self._tokens[-2].type == "SUB"
            return not subscript and (name in alphabet.bases or name not in alphabet.symbols)
        function = name in alphabet.functions or (name == "gamma" and name not in alphabet.symbols)
        return bracket in "([" and (name.type == "FUNCTION" or function)


def _ways(word: str, names: set[str]) -> list[list[str]]:
    """Return up to two ways to make `word` of `names`."""
    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, len(word) + 1):
        pieces = [(start, word[start:end]) for start in range(end)]
        found = [[*way, piece] for start, piece in pieces if piece in names for way in ways[start]]
        ways.append(found[:2])
    return ways[-1]
