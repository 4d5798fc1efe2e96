"""The likelihood equations in shorthand: right, short, and in the user's own letters."""

import pytest
import sympy as sp

import sspalt_lib as ss
from sspalt_lib.symbolic.logarithms import split_log
from tests.symbolic.by_numbers import assert_short_equals_long
from tests.zoo.laws import declared

LETTERS = {"shape": "alpha", "scale": "theta", "acceleration": "zeta"}
ONE_STEP = {"shape": 1.3, "scale": 0.9, "rate": 0.8, "acceleration": 1.4, "change_time": 0.3}
TIMES = [[0.2], [0.4, 0.7]]
RISKS = ss.CompetingRisks({"wear": ss.Weibull(), "shock": ss.Exponential()})
Steps, Ramp, Exposure = ss.StepProfile, ss.RampProfile, ss.CumulativeExposure
a, p, psi, u, v, z, g, q, w = sp.symbols("a p psi u v z g q w", real=True)


def derived_for(law, kind=ss.TamperedRandomVariable):
    model = kind(law, [0.3])
    return ss.derive(model, {name: LETTERS.get(name, "epsilon") for name in model.parameters})


def check(derived, equations, values=ONE_STEP, times=TIMES, **options):
    values = {name: value for name, value in values.items() if name in derived.symbols}
    assert_short_equals_long(derived, equations, values, times, **options)


@pytest.mark.parametrize(
    ("law", "kind", "known", "careful"),
    [
        (ss.Lindley(), ss.TamperedRandomVariable, [], 94),
        (ss.InverseRayleigh(), ss.TamperedRandomVariable, [], 92),
        (ss.Frechet(), ss.TamperedRandomVariable, ["shape"], 68),
        (ss.Weibull(), ss.TamperedFailureRate, [], 112),
    ],
)
def test_a_paper_s_equations_are_within_a_fifth_of_those_written_with_care(
    law, kind, known, careful
):
    derived = derived_for(law, kind)
    equations = derived.equations(known=known)
    assert equations.operations <= 1.2 * careful
    assert not set(known) & set(equations.score)
    check(derived, equations)


def test_so_are_those_of_the_lomax_law_in_four_steps():
    model = Exposure(ss.Lomax(), Steps([1, 2, 3, 4], [1, 2, 3]), 0)
    derived = ss.derive(model, {"scale": sp.exp(a), "slope": "b", "use_stress": 0})
    equations = derived.equations()
    assert equations.operations <= 108
    assert ss.verify(equations.written_out(equations.score["scale"]), derived.score["scale"])


MODELS = {
    "no stress": ss.Weibull(),
    "three steps": ss.TamperedRandomVariable(ss.Lindley(), [1, 2]),
    "three hazards": ss.TamperedFailureRate(ss.Lomax(), [1, 2]),
    "constant partial": ss.TamperedRandomVariable(ss.Lindley(), {"use": [], "high": [0]}),
    "groups of steps": ss.TamperedRandomVariable(ss.Lindley(), {"a": [1, 2], "b": [0, 1], "c": []}),
    "groups of hazards": ss.TamperedFailureRate(ss.Lindley(), {"a": [1, 2], "b": [0, 1], "c": []}),
    "causes": ss.TamperedFailureRate(RISKS, [1]),
    "causes with their own factors": ss.TamperedRandomVariable(RISKS, [1], per_cause=True),
    "causes with their own slopes": Exposure(RISKS, Steps([2, 3], [1]), 1, per_cause=True),
    "eyring steps": Exposure(ss.Lindley(), Steps([320, 340], [1]), 300, "eyring", unit="K"),
    "constant stresses": Exposure(
        ss.Weibull(), {n: Steps([n]) for n in (2, 3, 4)}, 1, "inverse-power"
    ),
    "two stresses": Exposure(
        ss.Lindley(),
        Steps([(320, 2), (340, 3)], [1]),
        (300, 1),
        ("arrhenius", "inverse-power"),
        unit="K",
    ),
    "groups with steps": Exposure(ss.Lindley(), {"a": Steps([2, 3], [1]), "b": Steps([4])}, 1),
    "limited failures": ss.TamperedRandomVariable(ss.LimitedFailures(ss.Exponential()), [1]),
    "a factor beside a ramp": Exposure(
        ss.Exponential(),
        {maker: Ramp((0, 1), (maker, 0)) for maker in "abc"},
        ("b", 1),
        ("factor", "inverse-power"),
    ),
    "ramp from zero": Exposure(ss.Weibull(), Ramp(1), 1, "inverse-power"),
    "ramp to a limit": Exposure(ss.Lindley(), Ramp(1, 1, 2), 1, "inverse-power"),
    "linear ramp": Exposure(ss.Lindley(), Ramp(1, 1), 1),
    "thermal ramp": Exposure(ss.Exponential(), Ramp(1, 320), 300, "arrhenius", unit="K"),
    "two ramps": Exposure(ss.Lindley(), {"slow": Ramp(1), "fast": Ramp(2)}, 1, "inverse-power"),
    "a ramp and steps": Exposure(
        ss.Lindley(), {"a": Steps([2, 3], [1]), "b": Ramp(2, limit=3)}, 1, "inverse-power"
    ),
}


def some_values(model, derived):
    """Give each symbol its own value, and each step of each group two rows."""
    values = {name: 0.6 + 0.07 * j for j, name in enumerate(derived.symbols)}
    values = {name: -value / 2 if "slope" in name else value for name, value in values.items()}
    changes = iter(values[name] for name in values if "change_time" in name)
    times = []
    for schedule in getattr(model, "schedules", {None: None}).values():
        starts = [0, *(next(changes) for _ in getattr(schedule, "change_times", ()))]
        times += [[start + 0.02, start + 0.05] for start in starts]
    return values, times


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_the_short_equations_equal_the_long_under_every_stress_model(name):
    derived = ss.derive(MODELS[name])
    equations = derived.equations()
    check(derived, equations, *some_values(MODELS[name], derived))
    check(derived, equations, *some_values(MODELS[name], derived), written_out=True)
    defined = set()
    for symbol, meaning in equations.where.items():
        assert meaning.free_symbols & set(equations.where) <= defined
        defined.add(symbol)
    assert all(len(formula.atoms(sp.Sum)) <= 1 for formula in equations.information.values())


def test_groups_make_one_likelihood_which_is_the_one_that_is_fitted():
    model = Exposure(ss.Weibull(), {"a": Steps([2, 3], [1]), "b": Ramp(2)}, 1, "inverse-power")
    truth = {"shape": 1.5, "scale": 4, "slope": -0.7}
    data = ss.LifeData([0.5, 1.5, 0.8], [1, 0, 1], group=["a", "a", "b"])
    derived = ss.derive(model)
    values = truth | {"use_stress": 1, "stress_1": 2, "stress_2": 3, "ramp_rate_3": 2}
    values |= {"change_time": 1, "rows_1": 1, "rows_2": 2, "rows_3": 3}
    equations = derived.equations()
    formula = equations.written_out(equations.log_likelihood)
    formula = formula.subs({derived.symbols[name]: value for name, value in values.items()}).doit()
    columns = {"t": data.time, "delta": data.failed, "R": ~data.failed}
    cells = {x: float(columns[str(x.base)][x.indices[0] - 1]) for x in formula.atoms(sp.Indexed)}
    assert float(formula.xreplace(cells)) == pytest.approx(ss.log_likelihood(model, truth, data))


def test_shorthand_may_build_on_itself_and_name_what_only_a_derivative_has():
    derived = ss.derive(ss.TamperedRandomVariable(ss.InverseRayleigh(), [0.3]), {"scale": "p"})
    mine = {z: (p / psi) ** 2, g: z / (sp.exp(z) - 1), v: u / psi}
    equations = derived.equations(shorthand=mine)
    assert equations.where[g] == mine[g] and set(mine) <= set(equations.where)
    assert equations.information["scale", "acceleration"].has(v)
    assert not equations.written_out(equations.score["scale"]).has(z, g, v)
    check(derived, equations)


def test_shorthand_may_be_a_sum_or_spell_out_the_age():
    derived = derived_for(ss.Lindley())
    rate, factor, t, tau = (
        derived.symbols[name] for name in ("rate", "acceleration", "time", "change_time")
    )
    equations = derived.equations(shorthand={w: tau + factor * (t - tau), q: 1 + rate + rate * w})
    assert "psi" not in map(str, equations.where) and equations.log_likelihood.has(sp.log(q))
    check(derived, equations)
    check(derived, equations, written_out=True)


def test_a_row_s_letter_stays_inside_the_sum():
    law = declared(lambda t, a, p: sp.exp(-a * p * t) * (1 + a * p * t / (1 + a * p)))
    equations = ss.derive(law).equations(shorthand={z: a * p * sp.Symbol("t")})
    for formula in (equations.log_likelihood, *equations.information.values()):
        assert not formula.replace(sp.Sum, lambda *_: w).has(z)
    check(ss.derive(law), equations, {"a": 0.7, "p": 1.2}, [[0.2, 0.7]])


def test_shorthand_that_fits_nowhere_is_reported():
    with pytest.warns(UserWarning, match="z was found nowhere"):
        assert z not in derived_for(ss.Lindley()).equations(shorthand={z: sp.sin(psi)}).where


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shorthand": [z]}, "must be a dict"),
        ({"shorthand": {psi**2: z}}, "letter comes first"),
        ({"shorthand": {z: "psi**2"}}, "SymPy expression"),
        ({"shorthand": {"tau": psi**2}}, "stands for two things"),
        ({"shorthand": {g: z + 1, z: psi}}, "uses z, which is not defined before"),
        ({"known": ["shape"]}, "Each name in known"),
        ({"known": 3}, "must be a list"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ss.DataError, match=message):
        derived_for(ss.Lindley()).equations(**options)


def test_a_change_of_parameters_may_use_another_s_letter():
    rate, shape = sp.symbols("lambda alpha", positive=True)
    letters = {"shape": shape, "scale": rate ** (-1 / shape)}
    equations = ss.derive(ss.Weibull(), letters).equations()
    i, n = equations.log_likelihood.atoms(sp.Sum).pop().limits[0][::2]
    failed = sp.IndexedBase("delta", real=True)[i]
    expected = sp.Sum(failed, (i, 1, n)) / rate**2
    assert equations.written_out(equations.information["scale", "scale"]) == expected
    with pytest.raises(ss.DataError, match="no one letter of its own"):
        ss.derive(ss.Weibull(), {"scale": sp.exp(a + p)}).equations()


def test_a_logarithm_is_split_only_over_factors_that_are_positive():
    ranges = {a: (0, sp.oo), p: (0, 1), z: (0, sp.oo)}
    assert split_log((1 - p) * (1 - sp.exp(-z)), ranges) == sp.log(1 - p) + sp.log(1 - sp.exp(-z))
    assert split_log(z * (p - 1) * (-a - 1), ranges) == sp.log(z) + sp.log(1 - p) + sp.log(a + 1)
    for value in (z * (a - 1) * sp.log(a), (a - 1) ** 2 / z, (1 - a) / (1 - a**z)):
        for point in ({a: 0.3, z: 2}, {a: 3, z: 2}):
            split = complex(split_log(value, ranges).subs(point))
            assert split == pytest.approx(complex(sp.log(value.subs(point))))


@pytest.mark.parametrize("letters", [{}, {"stress_1": 0}, {"slope": -1}, {"slope": 0}])
def test_a_ramp_from_zero_needs_no_hint(letters):
    model = Exposure(ss.Weibull(), Ramp(rate=1.5), 0.5, "inverse-power")
    truth = {"shape": 1.5, "scale": 4, "slope": letters.get("slope", -0.7)}
    derived, life = ss.derive(model, letters), ss.Lifetime(model, truth)
    values = truth | {"use_stress": 0.5, "ramp_rate": 1.5, "time": 0.8}
    point = {derived.symbols[name]: value for name, value in values.items() if name not in letters}
    assert float(derived.survival().subs(point)) == pytest.approx(life.survival(0.8))
    assert float(derived.hazard().subs(point)) == pytest.approx(life.hazard(0.8))


@pytest.mark.parametrize(
    ("letters", "age"), [({"slope": 1}, lambda t: sp.log(1 + t)), ({"ramp_rate": 0}, lambda t: t)]
)
def test_a_ramp_s_special_cases_have_their_own_integrals(letters, age):
    model = Exposure(ss.Exponential(), Ramp(1, start=1), 1, "inverse-power")
    derived = ss.derive(
        model, {"scale": 1, "use_stress": 1, "stress_1": 1, "ramp_rate": 1} | letters
    )
    assert derived.cumulative_hazard() == age(derived.symbols["time"])


@pytest.mark.parametrize(
    ("profile", "letters", "message"),
    [
        (Ramp(1), {"slope": 2}, "infinitely old"),
        (Ramp(1), {"use_stress": 0}, "no value with use_stress = 0"),
        (Steps([2]), {"stress_1": 0}, "no value with stress_1 = 0"),
        (Steps([2]), {"scale": 0}, "no value with scale = 0"),
    ],
)
@pytest.mark.parametrize("method", ["survival", "term", "equations"])
def test_letters_that_leave_no_value_are_refused(profile, letters, message, method):
    with pytest.raises(ss.DataError, match=message):
        getattr(ss.derive(Exposure(ss.Weibull(), profile, 1, "inverse-power"), letters), method)()


def test_a_factor_s_levels_need_no_letters_and_stay_out_of_the_latex():
    model = Exposure(ss.Exponential(), {x: Steps([x]) for x in ("a", r"\b{", "c")}, "a", "factor")
    truth, derived = dict(zip(model.parameters, [2, 0.3, -0.4])), ss.derive(model)
    point = {derived.symbols[name]: value for name, value in truth.items()}
    for step, group in enumerate(model.profiles, start=1):
        expected = ss.Lifetime(model, truth, group).hazard(1)
        assert float(derived.hazard(step).subs(point)) == pytest.approx(expected)
    assert r"\b{" not in derived.equations().to_latex()


def test_a_repeating_profile_is_refused():
    with pytest.raises(ss.DataError, match="no last step"):
        ss.derive(Exposure(ss.Exponential(), Steps([1, 2], [1], repeat=3), 0))


def test_the_single_formulas_are_tidy():
    derived = derived_for(ss.Lindley())
    rate, t = derived.symbols["rate"], derived.symbols["time"]
    assert derived.hazard() == rate**2 * (1 + t) / (1 + rate + rate * t)
    assert derived.density() == rate**2 * (1 + t) * sp.exp(-rate * t) / (1 + rate)
