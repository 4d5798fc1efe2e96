"""The stress through time, from wherever a request says that it is, checked against its laws."""

import re
from collections.abc import Mapping
from typing import Any

from sspalt_lib.core.errors import DataError, warn
from sspalt_lib.core.wording import advice, capital, chosen, named
from sspalt_lib.data.reading import numbers, times
from sspalt_lib.data.reading.columns import Reading
from sspalt_lib.data.reading.table import quoted, quoted_list
from sspalt_lib.models.laws import THERMAL
from sspalt_lib.models.profiles import StepProfile
from sspalt_lib.reporting.model_choice import ModelChoice
from sspalt_lib.reporting.request import Request

_TEMPERATURES = {"K", "C", "F"}


def stress_columns(request: Request, reading: Reading) -> dict[str, str]:
    """Return the heading of each kind of stress, with the unit that is written beside it."""
    if (schedules := request.schedules) is None:
        return reading.stress_units
    return dict(zip(schedules.headings, schedules.units, strict=True))


def profile_of(request: Request, reading: Reading) -> Any:
    """Return a profile, or one for each group; None for a model with no law of stress."""
    choice, data = request.choice, reading.data
    if choice.model != "ce":
        if reading.stress_units:
            raise DataError(f"A column of stresses is for {chosen('model', 'ce')}.")
        return None
    if reading.stress_units and not choice.stresses_in_file:
        elsewhere = named("stresses" if choice.stresses else "profiles")
        raise DataError(
            f"A column of stresses holds each unit at one stress, so it cannot go with "
            f"{elsewhere}. Leave one of them out."
        )
    if choice.stresses:
        return StepProfile(choice.stresses, choice.change_times)
    if columns := stress_columns(request, reading):
        _check_columns(choice, columns)
    if (schedules := request.schedules) is not None:
        _check_time_unit(schedules.time_unit, reading.time_unit)
        return schedules.profile
    if data.profiles is not None:
        return data.profiles
    if data.group is None:
        raise DataError(
            f"A law of stress needs {named('stresses')}, {named('profiles')} or, for constant "
            f"stresses, the column that holds them: {advice(columns={'stress': ...})}."
        )
    groups = sorted(set(data.group))
    units = {times.parts(group).unit for group in groups}
    if len(units) > 1:
        raise DataError(f"The stresses {quoted_list(groups)} must all be numbers in one unit.")
    _check_columns(choice, {"group": units.pop().upper()})
    return {group: StepProfile([_stress(group, request.file.decimal)]) for group in groups}


def _stress(group: str, decimal: str | None) -> float:
    written = times.parts(group)
    text = group if written.sign else str(written.number)
    try:
        (stress,) = {numbers.number(text, mark) for mark in decimal or numbers.possible_marks(text)}
    except ValueError:
        raise DataError(
            f"Each group's name is taken as its stress, but {quoted(group)} is not plainly a "
            f"number. For a value like 1.250, {advice(decimal=...)}."
        ) from None
    return stress


def _check_time_unit(of_profiles: str | None, of_data: str | None) -> None:
    if of_profiles and of_data and of_profiles != of_data:
        raise DataError(
            f"The data's times are in {of_data}, but {named('profiles')} uses {of_profiles}. "
            f"Convert its times, or its rate, to {of_data}, and change its heading."
        )


def _check_columns(choice: ModelChoice, columns: Mapping[str, str]) -> None:
    """Refuse columns of stress that do not match the laws."""
    headings, use, laws = list(columns), named("use_stress"), named("relationship")
    if len(headings) != len(choice.laws):
        raise DataError(
            f"The stresses are under {quoted_list(headings)}, and {use} has {len(choice.laws)}. "
            f"Give it, and {laws}, one value for each column, in the same order."
        )
    hot = [
        heading
        for heading, unit in columns.items()
        if unit in _TEMPERATURES or re.search("temp|celsius|kelvin", heading.lower())
    ]
    if hot and not choice.relationship:
        warn(
            f"{quoted(hot[0])} seems to be a temperature, and was given the log-linear law. The "
            f"usual law for heat is {chosen('relationship', 'arrhenius')}, with {named('unit')}. "
            f"To keep this one, {advice(relationship='log-linear')}."
        )
    for (heading, unit), law, value in zip(columns.items(), choice.laws, choice.use_stress):
        if ("%" in unit or "%" in heading) and 0 < value < 1:
            warn(
                f"{quoted(heading)} is in per cent, so its use stress was taken as {value:g}%. "
                "Give the two in one unit: a cell that Excel shows as 85% may hold 0.85."
            )
        if law in THERMAL and unit in _TEMPERATURES - {choice.unit}:
            raise DataError(
                f"The stresses are written in {unit}, not in {choice.unit}. "
                f"{capital(advice(unit=unit))}, with the use stress in that unit."
            )
        if law in THERMAL and hot and heading not in hot:
            raise DataError(
                f"The {law} law would apply to {quoted(heading)}, but the temperature seems to be "
                f"{quoted(hot[0])}. Give {laws} and {use} in the order {quoted_list(headings)}."
            )
