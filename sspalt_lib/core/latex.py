"""Text that LaTeX must print, and not obey."""

import re

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi"
_SYMBOLS = {chr(ord("α") + i): rf"$\{name}$" for i, name in enumerate(_GREEK.split())}
_SYMBOLS |= {"π": r"$\pi$", "ρ": r"$\rho$", "σ": r"$\sigma$", "τ": r"$\tau$", "φ": r"$\phi$"}
_SYMBOLS |= {"−": "$-$", "∞": r"$\infty$", "±": r"$\pm$", "×": r"$\times$", "–": "--"}
_SYMBOLS |= {"“": "``", "”": "''", "\N{FULLWIDTH DOLLAR SIGN}": r"\$"}
_SYMBOLS |= {sign: f"${sign}$" for sign in "<>|"}
_RESERVED = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {"[": "{[}", "*": "{*}", "\n": " "}
_RESERVED |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_TRANSLATION = str.maketrans(_SYMBOLS | _RESERVED)


def escaped(text: object) -> str:
    """Return `text` for use in LaTeX's text mode."""
    return str(text).translate(_TRANSLATION)


def in_words(name: object) -> str:
    """Return a name from the code, such as `std_error`, as a heading. Other text is left alone."""
    if not re.fullmatch(r"[A-Za-z][\w.]*", name := str(name)):
        return name
    return re.sub("[_.](?=.)", " ", name).replace("std error", "std. error")
