"""Measure the checks on a file's columns: how often they cry wolf, what they find, what they cost.

Run it with `python -m tests.data.false_alarms [FILES]`. It fails if a required figure is missed.
"""

import gc
import io
import sys
import time
import warnings

import numpy as np
import pandas as pd

import sspalt_lib as ss
from sspalt_lib.data.reading import read
from sspalt_lib.fitting import evidence
from sspalt_lib.fitting.fit import fit_quietly

KINDS = ("plain", "constant", "steps", "inspected", "tallied", "wrong law")
DAY = pd.Timestamp("2024-03-01")


def idle_column(rng, table):
    """Return a column that has no bearing on the lives, or that only repeats them."""
    rows, hours = len(table), table["hours"].to_numpy()
    failed = (table["status"] == "failed").to_numpy()
    pick = lambda *levels: rng.choice(levels, rows)  # noqa: E731
    makers = [
        lambda: pick("Ann", "Bo"),
        lambda: pick(*"ABCDE"[: rng.integers(3, 6)]),
        lambda: pick("", "", "", "checked", "see photo"),
        lambda: rng.integers(1, rng.integers(3, 13), rows),
        lambda: np.arange(rows) % rng.integers(2, 6) + 1,
        lambda: rng.integers(20, 26, rows),
        lambda: pick(4.5, 5.0, 5.5),
        lambda: (rng.normal(1, 0.1, rows) * 10 ** rng.uniform(-1, 4)).round(2),
        lambda: rng.lognormal(0, 1.5, rows).round(3),
        lambda: np.full(rows, rng.choice([1, 2, 5, 12, 23, 50, 85, 230, 1000, 2024])),
        lambda: np.arange(rows) + rng.choice([0, 1, 1001]),
        lambda: [f"SN{number}" for number in rng.permutation(rows) + 100],
        lambda: (hours / rng.choice([24, 168, 1000, 1 / 60])).round(rng.integers(0, 3)),
        lambda: (DAY + pd.to_timedelta(hours, "h")).strftime("%Y-%m-%d"),
        lambda: (45352 + hours / 24).round(rng.choice([0, 3])),
        lambda: np.where(failed, pick("crack", "short"), ""),
    ]
    return makers[rng.integers(len(makers))]()


def life_test(rng, kind, units, ratio=1.0):
    """Return a table and its model. `ratio` is the life from one maker over that from another."""
    shape, maker = rng.uniform(0.8, 4), rng.permutation(units) % 2
    law = rng.lognormal(0, 1.3 / shape, units) if kind == "wrong law" else rng.weibull(shape, units)
    life, table = 10 ** rng.uniform(2, 3.5) * law * ratio**maker, {}
    model = ss.Weibull()
    if kind == "constant":
        table["celsius"] = celsius = np.resize([85, 105, 125], units)
        life = life * np.exp(7000 * (1 / (celsius + 273.15) - 1 / 378.15))
        profiles = {str(level): ss.StepProfile([level]) for level in (85, 105, 125)}
        model = ss.CumulativeExposure(model, profiles, 50, "arrhenius", unit="C")
    if kind == "steps":
        change = np.median(life)
        life = np.minimum(life, change + (life - change) / 3)
        model = ss.TamperedRandomVariable(model, [change])
    end = (
        np.quantile(life, rng.choice([0.7, 0.85, 1]) if kind != "tallied" else 0.6).round(3) + 0.01
    )
    hours = np.minimum(life, end).round(3) + 0.001
    if kind == "inspected":
        hours = np.ceil(np.minimum(life, end) / end * 6) * end / 6
        table["last inspected"] = np.where(life < end, (hours - end / 6).round(3).clip(0), np.nan)
    table |= {"hours": hours.round(3), "status": np.where(life < end, "failed", "censored")}
    table = pd.DataFrame(
        table | ({"Maker": np.array(["Acme", "Zed"])[maker]} if ratio != 1 else {})
    )
    if kind == "tallied":
        table = table.value_counts(sort=False).reset_index()
    if order := [[], ["hours"], [*table.columns[:1], "hours"]][rng.integers(3)]:
        table = table.sort_values(order, ascending=bool(rng.random() < 0.8))
    return table, model


def with_idle_columns(rng, table, count):
    return table.assign(
        **{f"Feld {'abcdefghij'[j % 10]}{j}x": idle_column(rng, table) for j in range(count)}
    )


def alarms(table, model):
    """Return what the reader and the checks say of a table."""
    source = io.BytesIO(table.to_csv(index=False).encode())
    try:
        reading = read(source, wants_stress=isinstance(model, ss.CumulativeExposure))
        result = fit_quietly(model, reading.data)
    except ss.NotEstimableError:
        return []
    except ss.DataError as refusal:
        return [str(refusal)]
    return reading.doubts + evidence.doubts(result, lambda data: fit_quietly(model, data))


def false_alarms(files, idle, seed=0):
    """Return the first alarm of each clean file that raises one."""
    found = []
    for number in range(files):
        rng = np.random.default_rng([seed, idle, number])
        table, model = life_test(rng, KINDS[number % len(KINDS)], rng.choice([15, 24, 45, 90, 300]))
        found += alarms(with_idle_columns(rng, table, idle), model)[:1]
    return found


def share_found(files, units, ratio):
    found = 0
    for number in range(files):
        rng = np.random.default_rng([units, number])
        table, model = life_test(rng, KINDS[number % 4], units, ratio)
        found += any(
            "'Maker'" in alarm for alarm in alarms(with_idle_columns(rng, table, 3), model)
        )
    return found / files


def cost(idle, rows=10_000):
    """Return what the checks add to the time of a report in text, as a share of the rest."""
    rng = np.random.default_rng(idle)
    table, _ = life_test(rng, "constant", rows)
    content = with_idle_columns(rng, table, idle).to_csv(index=False).encode()

    options = {"model": "ce", "relationship": "arrhenius", "unit": "C", "use_stress": 50}

    def seconds(**columns):
        gc.collect()
        start = time.process_time()
        source, columns = io.BytesIO(content), {"stress": "celsius", **columns}
        str(ss.report(source, distribution="weibull", columns=columns, **options))
        return time.process_time() - start

    unchecked = [*range(len(table.columns) + 1, len(table.columns) + idle + 1)]
    with warnings.catch_warnings(action="ignore"):
        return np.median([seconds() / seconds(ignore=unchecked) for _ in range(11)]) - 1


def main(files=600):
    print("| Checks on a file's columns | Measured |\n| --- | --- |")
    passed = True
    for idle in (1, 5, 20):
        raised = len(false_alarms(files, idle, seed=2))
        print(f"| False alarms, {idle} idle columns | {raised} of {files:,} files |")
        passed &= raised < files / 100
    for units, ratio in ((24, 4), (90, 2)):
        found = share_found(files // 10, units, ratio)
        print(f"| A {ratio}-fold life found among {units} units | {found:.0%} |")
    for idle in (5, 20):
        added = cost(idle)
        print(f"| Added to a report on 10,000 rows, {idle} idle columns | {added:.0%} |")
        passed &= added <= 0.5
    return passed


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
