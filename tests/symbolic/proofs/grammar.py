"""Random claims from the whole grammar, and the check of a verdict on one against the oracle.

`python -m tests.symbolic.proofs.grammar 0 5000` tries that range of seeds.
"""

import sys
from collections import Counter
from contextlib import suppress
from random import Random

import sympy as sp

import sspalt_lib as ss
from sspalt_lib.symbolic.proofs.algebra import Algebra
from sspalt_lib.symbolic.proofs.conditions import read_conditions, terms_in_range
from sspalt_lib.symbolic.proofs.indices import NeedsCases
from sspalt_lib.symbolic.proofs.normal_form import Reader
from sspalt_lib.symbolic.proofs.preparation import Preparation
from sspalt_lib.symbolic.proofs.prover import proves, with_conditions
from sspalt_lib.symbolic.proofs.signs import Signs
from sspalt_lib.symbolic.proofs.work import Budget, Unsettled
from tests.symbolic.proofs.oracle import NoValue, Point, Unsure, holds, value

a, t = sp.symbols("a t", positive=True)
u, s = sp.symbols("u s", real=True)
c, z = sp.Symbol("c", nonnegative=True), sp.Symbol("z")
i, j = sp.symbols("i j", integer=True)
n, m = sp.Symbol("n", integer=True, positive=True), sp.Symbol("m", integer=True, nonnegative=True)
x, y = sp.IndexedBase("x", positive=True), sp.IndexedBase("y", real=True)
NAMES = {str(symbol): symbol for symbol in (a, t, u, s, c, z, i, j, n, m, x, y)}
HALF = sp.S.Half
# So few values make ties, zeros and empty ranges common.
VALUES = [sp.S(v) for v in (-2, -1, -HALF, 0, HALF, 1, 3 * HALF, 2, 3, 4, 1 + sp.I, -1 - 4 * sp.I)]
POINTS, STEPS = 6, 30_000


class Grammar(Random):
    """Each method draws a formula. `near` are the variables that it should tend to use."""

    def pick(self, *choices):
        return sp.sympify(self.choice(choices))

    def count(self, near):
        own = [v for v in near if v.is_integer]
        return self.pick(*own * 3, n, n, m, i, 1, 2) + self.pick(0, 0, 0, 1, -1)

    def leaf(self, near):
        if near and self.random() < 0.6:
            variable = self.choice(near)
            if variable.is_integer and self.random() < 0.6:
                return self.choice([x, x, y])[variable + self.pick(0, 0, 0, 1, -1)]
            return variable
        return self.pick(a, a, t, t, u, u, c, n, m, x[i], x[1], y[n], z, 1, 2, -1, HALF, 0.3)

    def line(self, near):
        if any(v.is_integer for v in near) and self.random() < 0.5:
            return self.count(near) - self.count([])
        return self.pick(1, 1, -1, 2, a) * self.leaf(near) - self.pick(0, 1, t, t, u, a, c, x[i])

    def relation(self, near):
        gap = self.line(near) if self.random() < 0.85 else self.leaf(near) ** 2
        return self.choice([sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne])(gap, 0)

    def formula(self, depth, near=()):
        if depth <= 0:
            return self.leaf(near) if self.random() < 0.7 else self.line(near)
        kinds = [self.arithmetic] * 4 + [self.function] * 2 + [self.pieces] * 2 + [self.series] * 2
        if depth > 1:
            kinds += [self.derivative] * 4 + [self.integral] * 2 + [self.substitution]
        return self.choice(kinds)(depth - 1, near)

    def arithmetic(self, depth, near):
        one, other = self.formula(depth, near), self.formula(self.randint(0, depth), near)
        exponent = self.pick(2, -1, -2, HALF, -HALF, a, u, m, self.leaf(near))
        return self.pick(
            one + other, one - other, one * other, one * other, one / other, one**exponent
        )

    def function(self, depth, near):
        inner = self.formula(depth, near)
        if self.random() < 0.7:
            return self.pick(
                sp.exp(-inner), sp.log(inner), sp.log(1 - sp.exp(-inner)), sp.log(inner**2)
            )
        shifted = self.leaf(near) + self.pick(1, 2, -1, HALF)
        return self.pick(
            *(sp.gamma(shifted), sp.digamma(shifted), sp.lowergamma(a + 1, inner), sp.erf(inner)),
            *(sp.sin(inner), sp.floor(inner), sp.binomial(self.count([]), self.count(near))),
        )

    def pieces(self, depth, near):
        one, other, line = self.formula(depth, near), self.formula(0, near), self.line(near)
        if self.random() < 0.5:
            return one * self.choice(
                [sp.Abs, sp.sign, sp.Heaviside, lambda v: sp.Max(v, other), lambda v: sp.Min(v, t)]
            )(line)
        middle = [(self.formula(0, near), self.relation(near))] * self.randint(0, 1)
        return sp.Piecewise((one, self.relation(near)), *middle, (other, True))

    def series(self, depth, near):
        index = self.pick(i, i, j)
        first, last = self.pick(1, 1, 1, 0, 2, m + 1, -1), self.count(near)
        if self.random() < 0.3:
            ratio = self.pick(u, -1, HALF, sp.exp(-t), 1 - a, a / (1 + a))
            weight = self.pick(
                sp.binomial(last, index), 1 / sp.factorial(index), 1, 1 / (index + a)
            )
            body = weight * ratio**index * self.pick(1, index, index**2, 1 / (index + a), 1 / index)
            return sp.Sum(body, (index, self.pick(0, 0, 1), self.pick(last, last, sp.oo)))
        kind = self.choice([sp.Sum, sp.Sum, sp.Product])
        return kind(self.formula(depth, (*near, index, index)), (index, first, last))

    def integral(self, depth, near):
        v = self.pick(s, s, t)
        ends = [(0, t), (0, sp.oo), (t, sp.oo), (a, t), (0, 1), (c, a), (0, x[i]), (0, c)]
        ends += [(u, t), (-1, 1), (-sp.oo, u), (-sp.oo, sp.oo)] * (v is s)
        power, rate = self.pick(1, 1, 2, a, -1, HALF, -a), self.pick(1, a, a, u, c, -1)
        factors = [
            *(v ** self.pick(1, 2, a - 1, -1, -2, u, -HALF), sp.exp(-rate * v**power), sp.log(v)),
            *((1 + rate * v**power) ** self.pick(-1, -2, -a, u, -a - 1), sp.exp(-rate * v)),
            *((1 - sp.exp(-rate * v)) ** self.pick(a, -1, 2), sp.exp(-((v - u) ** 2))),
            *[self.pieces(0, (*near, v, v))] * 2,
            self.formula(min(depth, 1), (*near, v, v)),
        ]
        return sp.Integral(
            sp.Mul(*self.sample(factors, self.randint(1, 2))), (v, *self.choice(ends))
        )

    def derivative(self, depth, near):
        variable = self.pick(t, t, a, u, u, c, x[i], x[j], x[1], y[n], *near[-1:])
        if variable.is_integer:
            variable = x[variable]
        kind = self.choice(
            [self.pieces, self.series, self.integral, self.arithmetic, self.function]
        )
        body = kind(depth - 1, (*near, variable, variable))
        return sp.Derivative(body, variable, *self.choice([(), (), (), (variable,), (t,)]))

    def substitution(self, depth, near):
        return sp.Subs(self.formula(depth, (*near, u)), u, self.leaf(near))

    def rival(self, formula, given):
        """Return what a careless hand, or the prover itself, would take to be the same."""
        if self.random() < 0.6:
            return self.normal_form(formula, given)
        carried = formula.replace(sp.Derivative, lambda body, *variables: body.diff(*variables))
        step = self.choice(
            [
                lambda e: e,
                lambda e: sp.expand(e, force=True),
                lambda e: sp.powdenest(sp.powsimp(e, force=True), force=True),
                lambda e: e.replace(sp.Le, sp.Lt).replace(sp.Gt, sp.Ge),
                lambda e: e.xreplace(
                    {self.choice(list(sp.ordered(e.free_symbols))): self.leaf(())}
                ),
                sp.piecewise_fold,
            ]
        )
        return step(carried)

    def normal_form(self, formula, given):
        """Any case that the prover asks about is chosen at random, and added to `given`."""
        budget = Budget(STEPS)
        while True:
            conditions = stated(given, [formula])
            prepared = Preparation(conditions, budget, self.choice([1, -1]), exact=True)(formula)
            reader = Reader(Signs(Algebra(budget)), forwards=True)
            try:
                return with_conditions(reader, conditions, sp.Tuple(prepared)).tidied(prepared)
            except NeedsCases as needed:
                relation = self.choice([sp.Gt, sp.Lt, sp.Ge, sp.Eq])
                given.append(relation(reader.algebra.expression(needed.gap), 0, evaluate=False))

    def claim(self):
        while True:
            # SymPy refuses some formulas, such as a comparison of complex numbers.
            with suppress(Unsettled, TypeError, ValueError, IndexError, NotImplementedError):
                formula = self.formula(self.randint(2, 3))
                given = [self.relation([]) for _ in range(self.choice([0, 0, 0, 1]))]
                rival = self.rival(formula, given)
                parts = sp.Tuple(formula, rival, *given)
                usual = all(isinstance(g, sp.Rel) and not g.has(i, j) for g in given)
                if usual and rival != formula and not parts.has(sp.nan, sp.zoo):
                    return formula, rival, given

    def point(self):
        def draw(key):
            unknown = key[0][key[1]] if isinstance(key, tuple) else key
            return value(self.choice([v for v in VALUES if sp.check_assumptions(v, unknown)]), {})

        return Point(draw)


def stated(given, sides):
    conditions = read_conditions(given, sides)
    return [*conditions, *terms_in_range(sides, conditions)]


def gap_at(first, second, point):
    one, other = value(first, point), value(second, point)
    return abs(one - other) / (1 + abs(one) + abs(other))


def checked(seed):
    """Return the verdict on one claim, with "checked" if the oracle could confirm it."""
    grammar = Grammar(seed)
    first, second, given = claim = grammar.claim()
    result = ss.verify(first, second, given=given)
    if result.status == "disproved":
        return confirmed_witness(result, claim, grammar.point())
    count = 0
    if result:
        provisos = [
            sp.sympify(text, NAMES) for text in result.conditions[len(given) :] if "_" not in text
        ]
        for point in (grammar.point() for _ in range(10 * POINTS)):
            with suppress(NoValue, Unsure):
                if count < POINTS and all(holds(c, point) for c in (*given, *provisos)):
                    count += 0.5
                    assert gap_at(first, second, point) < 1e-6, ("proved", claim, dict(point))
                    count += 0.5
    return result.status + " and checked" * (count > POINTS / 2)


def confirmed_witness(result, claim, point):
    first, second, given = claim
    with suppress(Unsettled):
        # The search comes before the proof, and so would hide a fault in it.
        conditions = stated(given, claim[:2])
        assert not proves(first, second, conditions, Budget(STEPS)), ("both", claim, result.witness)
    point.take(result.witness)
    try:
        assert all(holds(condition, point) for condition in given), ("given", claim, result.witness)
        for side, found in zip((first, second), result.values):
            assert gap_at(side, found, point) < 1e-6, ("value", claim, result.witness)
    except Unsure:
        return "disproved"
    except NoValue as error:
        raise AssertionError(("undefined", error, claim, result.witness)) from None
    return "disproved and checked"


if __name__ == "__main__":
    print(Counter(map(checked, range(*map(int, sys.argv[1:])))))
