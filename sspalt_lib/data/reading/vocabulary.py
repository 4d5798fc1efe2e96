"""The words that people and their programs use for columns and for the fate of a unit.

All are in lower case and without accents, as `plain_words` leaves them.
"""

import re
import unicodedata


def words(text: str) -> frozenset[str]:
    """Read a vocabulary that is written with commas between its entries."""
    return frozenset(" ".join(entry.split()) for entry in text.split(","))


def unaccented(text: str) -> str:
    """Remove the accents of Latin letters, which people type or leave out as they please."""
    bare = re.sub(r"(?<=[a-zA-Z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare)


def plain_words(text: str) -> list[str]:
    """Split "lowerBound_2" into "lower", "bound" and "2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(text[:200]))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


_SAME_UNIT = [
    "s, sec, secs, second, seconds",
    "ms",
    "min, mins, minute, minutes, minuten, minutos",
    "h, hr, hrs, hour, hours, std, stunden, heures, horas",
    "d, day, days, tage, jours, dias",
    "wk, wks, week, weeks, wochen, semaines, semanas",
    "mo, month, months, monate, mois, meses",
    "yr, yrs, year, years, jahre",
    "cycle, cycles, cyc, zyklen, ciclos, lastwechsel",
    "rev, revs, revolutions",
    "km, kilometers, kilometres",
    "mi, mile, miles",
]
UNIT_OF = {word: entry.split(",")[0] for entry in _SAME_UNIT for word in words(entry)}
_PREFIXES = {"k": "kilo", "kilo": "kilo", "mega": "mega", "milli": "milli", "micro": "micro"}
_PREFIXED = {
    prefix + word: spelt + ("cycles" if unit == "cycle" else unit)
    for prefix, spelt in _PREFIXES.items()
    for word, unit in UNIT_OF.items()
    if len(word) > 2 or word in ("h", "hr")
} | {"mcycles": "megacycles"}
UNIT_OF |= {word: unit.replace("millis", "ms") for word, unit in _PREFIXED.items()}
TIME_UNITS = frozenset(UNIT_OF)

ASKS_IF_FAILED = words("failed, failure, fail, is failed, event, observed, dead, died, delta")
ASKS_IF_CENSORED = words("censored, is censored, right censored, suspended, suspension, survived")
STATES = words("status, state, outcome, result, f s, s f, f or s, state f s, state f or s")
# Under these, 1 may mean failed, or censored, or one failure in a tally.
TALLIES = words("failures, number failed")
UNCLEAR_STATES = words("censor, censoring, cens, censor code, censoring indicator, event type")
ALSO_IF_FAILED = words("e, event observed, observed event, death, broken, ausgefallen")
ALSO_IF_CENSORED = words("runout, run out, is runout, zensiert, censurado, durchlaufer")
ASKS_IF_LEFT_CENSORED = words("left censored, is left censored, left cens, left censoring")
# Under these, codes from 0 upwards are usually a survivor and the causes of failure.
MAY_CODE_CAUSES = words("event, status, state, outcome, event type, delta, e")
# As often a unit's serial number as a number of units.
DOUBTFUL_COUNTS = words("n, number, units")
# As often a mass as a number of units.
WEIGHTS = words("weight, wt, wts, case weight, case weights, gewicht, poids, peso")

HEADINGS = {
    "time": words(
        """time, times, t, life, lifetime, life time, age, duration, failure time, failure times,
        time to failure, ttf, time to event, event time, survival time, time on test, test time,
        elapsed time, time to state, state end time, time failed, time to f or s,
        hours to failure, cycles to failure, test hours, operating hours, mileage, seconds, secs,
        sec, minutes, mins, hours, hrs, hr, days, weeks, months, years, cycles, revolutions, km,
        miles"""
    ),
    "status": STATES | ASKS_IF_FAILED | ASKS_IF_CENSORED | UNCLEAR_STATES | TALLIES,
    "count": DOUBTFUL_COUNTS
    | words(
        """count, counts, qty, quantity, frequency, freq, weights, number of units, no of units,
        n units, num units, unit count, number in group, number in state"""
    ),
    "cause": words("cause, mode, failure mode, failure cause, cause of failure, risk"),
    "group": words("group, profile, stress profile, test group, arm"),
    "after": words("after, last inspected, last inspection, previous inspection, last seen"),
    "removals": words("removals, removed, withdrawn, withdrawals, number removed, units removed"),
    "entry": words(
        """entry, entry time, entry age, age at entry, time of entry, time at entry, enter, entered,
        late entry, delayed entry, left truncation, left truncation time, left truncated,
        truncation time, truncation age, ltrunc, eintritt, eintrittsalter, entree, entrada"""
    ),
    "truncated_at": words("truncated at, right truncation, right truncation time, right truncated"),
    # The two ends are found as a pair, by the words further down. A stress is read only when it is
    # asked for, since it may be the step that a unit reached.
    **dict.fromkeys(["lower", "upper", "stress", "id", "tested", "ignore"], frozenset[str]()),
}
# These play a role only where no column has one of the headings above.
RARER_HEADINGS = {
    "time": frozenset(_PREFIXED)
    | words(
        """thousands of cycles, millions of cycles,
        million cycles, millions of revolutions, number of cycles, kilocycles to failure, nf,
        fatigue life, reversals, reversals to failure, days to failure, months to failure,
        miles to failure, kilometers, kilometres, distance, durations, lifetimes, run time, runtime,
        running time, running hours, operating time, service time, time in service, futime,
        follow up, followup, follow up time, followup time, survtime, surv time, exit, exit time,
        exit age, age at exit, age at failure, age at death, surv, zeit, stunden, lebensdauer,
        ausfallzeit, laufzeit, zyklen, lastwechsel, schwingspielzahl, temps, duree, heures, tiempo,
        tempo, horas, ciclos, 时间, 時間"""
    ),
    "status": ALSO_IF_FAILED
    | ALSO_IF_CENSORED
    | ASKS_IF_LEFT_CENSORED
    | words(
        """results, test result, censor type, censoring type, censoring status, censor status,
        censoring code, censor indicator, censoring value, cens code, event indicator, event status,
        failure status, fustat, cnsr, condition, zustand, ergebnis, zensur, zensierung, etat,
        statut, censure, estado, censura, 状态, 删失, 打ち切り"""
    ),
    "count": WEIGHTS
    | words(
        """frequencies, number of items, number of specimens, anzahl, haufigkeit, effectif,
        effectifs, frecuencia, frequencia, cantidad, quantidade, 频数, 度数"""
    ),
    "cause": words(
        """failure modes, fail mode, mode of failure, failure type, failure mechanism, cause code,
        failure code, ursache, ausfallursache, ausfallart, mode de defaillance, causa,
        modo de falla, modo de fallo, modo de falha, 失效模式, 故障モード"""
    ),
}

# Two columns are a pair if, apart from these words, one is a first end and the other a second.
AROUND_ENDS = TIME_UNITS | words(
    """time, times, t, x, age, life, bound, limit, endpoint, point, interval, inspection, of, in,
    at, de, zeit, grenze, borne, limite, temps, tiempo, tempo"""
)
LOWER_ENDS = words(
    """left, lower, l, lo, low, lb, min, minimum, xl, ltime, tleft, tlower, lowerbound, last ok,
    last good, last pass, last passed, last working, untere, untergrenze, links, inferieure,
    gauche, inferior, 下限"""
)
UPPER_ENDS = words(
    """right, upper, r, u, hi, high, ub, max, maximum, xr, rtime, tright, tupper, upperbound,
    first fail, first failed, first bad, found failed, obere, obergrenze, rechts, superieure,
    droite, superior, 上限"""
)
# These may also be the ages at which a unit came under observation, and left it.
STARTS = words(
    """start, tstart, starttime, begin, beginning, from, anfang, beginn, startzeit, von, debut,
    inicio, inicial, desde, inizio, 开始, 起始, 开始时间, 開始, 開始時間"""
)
STOPS = words(
    """end, stop, tstop, tend, endtime, stoptime, finish, to, until, ende, endzeit, bis, fin, final,
    fim, hasta, fine, 结束, 结束时间, 終了, 終了時間"""
)

FAILED = words(
    """failed, failure, fail, f, event, dead, died, death, broken, breakdown, uncensored, exact,
    exact failure, not censored, failures, fails, broke, fracture, fractured, rupture, ruptured,
    ausfall, ausgefallen, defekt, bruch, defaillance, defaillant, panne, falla, fallo, falha,
    失效, 故障"""
)
CENSORED = words(
    """censored, c, right censored, suspended, suspension, s, survived, survivor, alive, running,
    working, ok, pass, passed, removed, withdrawn, unfailed, not failed, +, right, censor, cens,
    censoring, right censoring, rightcensored, susp, suspend, suspensions, survive, surviving,
    survivors, runout, run out, runouts, no failure, no fail, nonfailure, non failure, no event,
    did not fail, unbroken, not broken, intact, still running, still working, still alive,
    operating, operational, functioning, in service, end of test, test ended, test end,
    lost to follow up, zensiert, rechtszensiert, durchlaufer, intakt, lauft, kein ausfall,
    censure, suspendu, en service, censurado, censurada, censura, suspendido, suspensao,
    funcionando, 删失, 打ち切り"""
)
LEFT_CENSORED = words(
    """left censored, leftcensored, left censoring, left cens, censored left, failed before, <,
    linkszensiert, links zensiert, censure a gauche, censurado por la izquierda,
    censurado a la izquierda, censurado a esquerda, 左删失"""
)
INTERVAL_CENSORED = words(
    """interval, interval censored, intervalcensored, interval censoring, intervallzensiert,
    censure par intervalle, censurado por intervalo, 区间删失"""
)

# Parts of words, which raise a doubt and decide nothing.
HINT_OF_SURVIVAL = re.compile(
    r"surviv|censo|censu|zensi|susp|\brun|remov|withdr|\b(no|not|non|kein|sans|sin)\b|unfail|still"
    r"|\b(ok|good|fine|end|ended|eot|dnf|nff|ro|nil|lost|live|active|stopped|terminated|ongoing)\b"
    r"|complete|in use|healthy|time ?out|servic|operat|working|lauf|betrieb|marche|fun[ck]t?ion|^r$"
)
HINT_OF_LEFT = re.compile(r"left|before|prior|earlier|already|found|links|gauche|izq|<|^lc?\b|^-1$")
HINT_OF_STATUS = re.compile(r"cens|zensi|susp|surviv|run ?out|status|\bfail|\bevent|dead|death")
HINT_OF_TIME = re.compile(r"time|durat|follow|life|\b(ttf|hours|hrs|days|weeks|months|cycles)\b")
HINT_OF_ENTRY = re.compile(
    r"entr[yae]|enter|enrol|trunc|start|begin|install|inspect|initial|previous"
    r"|\b(from|since|last|left|lower|tl|t 0|time 0)\b"
)
HINT_OF_STRESS = re.compile(
    r"temperat|volt|stress|strain|spannung|humid|pressure|celsius|kelvin|amplitude"
    r"|\b(temp|load|current|kv|mpa|ksi|rh|deg ?c|degrees)\b"
)
HINT_OF_INSPECTION = re.compile(r"read ?(point|out)|inspect|check ?point|pull|down ?point|visit")
HINT_OF_NUMBER_TESTED = re.compile(
    r"sample size|lot size|\b(tested|on test|at risk|samples|devices|duts|parts|pieces|pcs|ss)\b"
)
NAMES_SURVIVORS = re.compile(r"\bsurvivors\b")
NAMES_A_UNIT = re.compile(
    r"\b(id|no|nr|serial|sn|s n|index|row|rownames|obs|unit|item|specimen|sample|subject|patient"
    r"|part|device|case|run|test|unnamed|column|i)\b"
)
IS_A_UNIT = re.compile(
    r"^(id|serial|sn|s n|unit|specimen|subject|patient|system|device|dut)( (id|no|nr|number))?$"
)
NAMES_A_SET = re.compile(r"\b(id|serial|lot|batch|rig|sex|gender|year|date|position|channel)\b")
