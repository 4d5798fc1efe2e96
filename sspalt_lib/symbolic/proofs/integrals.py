"""Integrals in normal form: divided where pieces meet, then done term by term where possible."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import Form, Kind, Term, negated
from sspalt_lib.symbolic.proofs.antiderivatives import divided_out, guessed
from sspalt_lib.symbolic.proofs.indices import End, Index, NeedsCases, index_for, kept_total
from sspalt_lib.symbolic.proofs.integration import Span
from sspalt_lib.symbolic.proofs.signs import POSITIVE, Fact
from sspalt_lib.symbolic.proofs.trees import outermost, over, substituted
from sspalt_lib.symbolic.proofs.work import Undefined, Unsettled, attempt

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader


def integral(reader: "Reader", node: sp.Integral) -> Form:
    _, *limits = node.limits[-1]
    if len(limits) != 2:
        raise Unsettled("It contains an indefinite integral.")
    start, end = (x if x in (sp.oo, -sp.oo) else reader.read(x) for x in limits)
    if not all(reader.signs.real(x) for x in (start, end) if isinstance(x, dict)):
        raise Unsettled("The limits of an integral may not be real.")
    return _Integral(reader, node, index_for(reader, node)).between(start, end)


@dataclass(frozen=True)
class _Integral:
    reader: "Reader"
    node: sp.Integral
    index: Index

    def between(self, start: End, end: End, *facts: Fact) -> Form:
        reader, algebra = self.reader, self.reader.algebra
        if start == end:
            return {}
        span = Span(reader, self.index, start, end)
        facts = (*facts, *span.facts())
        body, (variable, *_) = outermost(self.node)
        inside = replace(reader.knowing(*facts), running=(*reader.running, self.index))
        try:
            integrand = inside.setting(variable, algebra.plain(self.index)).read(body)
        except NeedsCases as needed:
            if self.index not in algebra.symbols_in(needed.gap):
                raise
            line = algebra.linear(needed.gap, self.index)
            assert line is not None
            return self._around(negated(algebra.divide(*line)), start, end, facts)
        terms = algebra.gathered(integrand, self.index)
        if len(terms) == 1 and span.diverges(*terms):
            raise Undefined("An integral diverges.")
        with attempt():
            return replace(span, changes_left=0).of_form(integrand)
        with attempt():
            return guessed(span, integrand)
        with attempt():
            quotient, remainder = divided_out(span, integrand)
            return algebra.add([span.of_form(quotient), guessed(span, remainder)])
        return algebra.add(
            algebra.multiply(outer, self._of_term(span, term)) for term, outer in terms.items()
        )

    def _around(self, root: Form, start: End, end: End, facts: tuple[Fact, ...]) -> Form:
        """Integrate below a point and above it. Either part may be empty."""
        reader, algebra = self.reader, self.reader.algebra

        def least(limit: End) -> End:
            if isinstance(limit, dict):
                return reader.least(limit, root)
            return root if limit is sp.oo else limit

        def greatest(limit: End) -> End:
            if isinstance(limit, dict):
                return algebra.subtract(algebra.add([limit, root]), reader.least(limit, root))
            return limit if limit is sp.oo else root

        gap = algebra.subtract(root, algebra.plain(self.index))
        below = self.between(least(start), least(end), *facts, Fact(gap, POSITIVE))
        above = self.between(greatest(start), greatest(end), *facts, Fact(negated(gap), POSITIVE))
        return algebra.add([below, above])

    def _of_term(self, span: Span, term: Term) -> Form:
        with attempt():
            return span.of_term(term)
        reader, algebra = self.reader, self.reader.algebra
        for number, power in term:
            total = algebra.atoms[number].expression
            if algebra.atoms[number].kind is Kind.TOTAL and total.func is sp.Sum and power == 1:
                summand, limits = outermost(total)
                if not limits.has(sp.oo, self.index):
                    return self._under_sum(
                        span, tuple(x for x in term if x[0] != number), summand, limits
                    )
        totals = (
            kept_total(reader, term, self.index, limit) if limit != {} else {}
            for limit in (span.end, span.start)
        )
        return algebra.subtract(*totals)

    def _under_sum(self, span: Span, rest: Term, summand: sp.Expr, limits: sp.Tuple) -> Form:
        """A sum of finitely many terms is integrated term by term."""
        algebra, own = self.reader.algebra, sp.Dummy(integer=True)
        ends = (algebra.expression(x) if isinstance(x, dict) else x for x in (span.start, span.end))
        body = algebra.expression({rest: 1}) * substituted(summand, {limits[0]: own})
        swapped = over(sp.Sum, over(sp.Integral, body, (self.index, *ends)), (own, *limits[1:]))
        return type(self.reader)(self.reader.signs).read(swapped)
