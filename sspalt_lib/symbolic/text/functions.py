"""The functions that a typed formula may use, and the sizes that it may reach."""

from collections.abc import Callable

import sympy as sp

# SymPy works out powers and factorials of numbers at once, however long that takes.
MOST_BITS = 4_000
LARGEST_ARGUMENT = 200


class TooLarge(ArithmeticError):
    """A number in the formula is beyond what is worked out exactly."""


def bits(expression: sp.Expr) -> int:
    sizes = (max(abs(x.p), x.q).bit_length() for x in expression.atoms(sp.Rational))
    return max(sizes, default=0)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    for term in sp.Add.make_args(exponent):
        # exp(n log 2) is a power of 2 as well.
        size = max(map(bits, [base, *term.atoms(sp.log)]))
        if size * abs(term.as_coeff_Mul(rational=True)[0]) > MOST_BITS:
            raise TooLarge
    return base**exponent


def _bounded(function: Callable[..., sp.Expr]) -> Callable[..., sp.Expr]:
    def checked(*arguments: sp.Expr) -> sp.Expr:
        if any(x.is_Rational and max(abs(x.p), x.q) > LARGEST_ARGUMENT for x in arguments):
            raise TooLarge
        return function(*arguments)

    return checked


_ANY = range(2, 100)
_ELEMENTARY = "sin cos tan sinh cosh tanh asin acos atan erf erfc Ei sqrt sign floor ceiling Abs"

# Each name has its function, and the numbers of arguments that it takes.
FUNCTIONS: dict[str, tuple[Callable[..., sp.Expr], range | tuple[int, ...]]] = {
    **{name: (getattr(sp, name), (1,)) for name in _ELEMENTARY.split()},
    **{f"arc{name}": (getattr(sp, f"a{name}"), (1,)) for name in ("sin", "cos", "tan")},
    **dict.fromkeys(["ln", "Ln", "LN"], (sp.log, (1,))),
    **dict.fromkeys(["log", "Log"], (sp.log, (1, 2))),
    **dict.fromkeys(["exp", "Exp", "EXP"], (lambda x: power(sp.E, x), (1,))),
    **dict.fromkeys(["min", "Min"], (sp.Min, _ANY)),
    **dict.fromkeys(["max", "Max"], (sp.Max, _ANY)),
    **dict.fromkeys(["binomial", "choose"], (_bounded(sp.binomial), (2,))),
    **dict.fromkeys(["loggamma", "lgamma"], (_bounded(sp.loggamma), (1,))),
    "abs": (sp.Abs, (1,)),
    "log10": (lambda x: sp.log(x, 10), (1,)),
    "log1p": (lambda x: sp.log(1 + x), (1,)),
    "expm1": (lambda x: power(sp.E, x) - 1, (1,)),
    "factorial": (_bounded(sp.factorial), (1,)),
    "digamma": (_bounded(sp.digamma), (1,)),
    "trigamma": (_bounded(sp.trigamma), (1,)),
    "polygamma": (_bounded(sp.polygamma), (2,)),
    "lowergamma": (_bounded(sp.lowergamma), (2,)),
    "uppergamma": (_bounded(sp.uppergamma), (2,)),
    "expint": (_bounded(sp.expint), (2,)),
}

# Letters that name a function when they stand before a bracket with so many arguments.
LETTER_FUNCTIONS: dict[tuple[str, int], Callable[..., sp.Expr]] = {
    ("Gamma", 1): _bounded(sp.gamma),
    ("Gamma", 2): _bounded(sp.uppergamma),
    ("gamma", 2): _bounded(sp.lowergamma),
    ("B", 2): _bounded(sp.beta),
    ("beta", 2): _bounded(sp.beta),
    ("Phi", 1): lambda z: (1 + sp.erf(z / sp.sqrt(2))) / 2,
    ("psi", 1): _bounded(sp.digamma),
    ("psi'", 1): _bounded(sp.trigamma),
}

# These take a variable or a condition among their arguments.
OPERATORS = {
    **dict.fromkeys(["Sum", "sum", "summation"], sp.Sum),
    **dict.fromkeys(["Product", "product", "prod"], sp.Product),
    **dict.fromkeys(["Integral", "integral", "integrate", "int"], sp.Integral),
    **dict.fromkeys(["Derivative", "diff"], sp.Derivative),
    "Piecewise": sp.Piecewise,
}
