"""The stress through time, from wherever a request says that it is, checked against its laws."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sspalt_lib.core.errors import DataError, warn
from sspalt_lib.core.wording import advice, by_place, capital, chosen, named, renaming
from sspalt_lib.data.reading.columns import Reading
from sspalt_lib.data.reading.schedules import read_schedules
from sspalt_lib.data.reading.table import quoted, quoted_list
from sspalt_lib.models.exposure import CumulativeExposure
from sspalt_lib.models.laws import THERMAL
from sspalt_lib.models.profiles import Profile, StepProfile
from sspalt_lib.models.stress import Model
from sspalt_lib.reporting.model_choice import ModelChoice
from sspalt_lib.reporting.request import Questions, Request

_TEMPERATURES = {"K", "C", "F"}


def stress_columns(request: Request, reading: Reading) -> dict[str, str]:
    """Return the heading of each kind of stress, with the unit that is written beside it."""
    if (schedules := request.schedules) is None:
        return reading.stress_units
    return dict(zip(schedules.headings, schedules.units, strict=True))


def profile_of(request: Request, reading: Reading) -> Any:
    """Return a profile, or one for each group; None for a model with no law of stress."""
    choice = request.choice
    if choice.model != "ce":
        if reading.stress_units:
            raise DataError(f"A column of stresses is for {chosen('model', 'ce')}.")
        return None
    if reading.stress_units and not choice.stresses_in_file:
        elsewhere = named("stresses" if choice.stresses else "profiles")
        raise DataError(
            f"A column of stresses says what each unit met, so it cannot go with "
            f"{elsewhere}. Leave one of them out."
        )
    if choice.stresses:
        return StepProfile(choice.stresses, choice.change_times, repeat=choice.repeat or None)
    if columns := stress_columns(request, reading):
        _check_columns(choice, columns)
    if (schedules := request.schedules) is None:
        return reading.data.profiles
    _check_time_unit("profiles", schedules.time_unit, reading.time_unit)
    return schedules.profile


def with_use_profile(
    questions: Questions, model: Model, reading: Reading, headings: Sequence[str]
) -> Questions:
    """Return the questions with any table of the stress in use read, and checked for `model`."""
    source, name = questions.use_profile, named("use_profile")
    for setting in ("at_stress", "use_profile"):
        if getattr(questions, setting) is not None and not isinstance(model, CumulativeExposure):
            kind = by_place("CumulativeExposure", chosen("model", "ce"))
            raise DataError(f"{named(setting)} needs a law of stress: {kind}.")
    if source is None or isinstance(source, Profile) or not isinstance(model, CumulativeExposure):
        return questions
    try:
        with renaming(repeat="use_repeat", columns="use_columns", profiles_columns="use_columns"):
            table = read_schedules(
                source, None, columns=questions.use_columns, repeat=questions.use_repeat
            )
    except DataError as error:
        raise DataError(f"{name}: {error}") from None
    _check_time_unit("use_profile", table.time_unit, reading.time_unit)
    if not isinstance(table.profile, Profile):
        raise DataError(f"{name} holds one profile, so leave its column of groups out.")
    if set(table.headings) == set(headings) and table.headings != list(headings):
        raise DataError(f"Put the columns of {name} in the order {quoted_list(headings)}.")
    for heading, unit, law in zip(table.headings, table.units, model.laws.each):
        if law.thermal and heading not in headings and not _is_hot(heading, unit):
            warn(f"In {name}, {quoted(heading)} was taken as the temperature, in {model.unit}.")
        if law.thermal and unit in _TEMPERATURES - {model.unit}:
            raise DataError(f"{name} is written in {unit}. Convert it to {model.unit}.")
    return replace(questions, use_profile=table.profile, use_repeat=None)


def _is_hot(heading: str, unit: str) -> bool:
    return unit in _TEMPERATURES or bool(re.search("temp|celsius|kelvin|fahr", heading.lower()))


def _check_time_unit(setting: str, own: str | None, of_data: str | None) -> None:
    if own and of_data and own != of_data:
        raise DataError(
            f"The data's times are in {of_data}, but {named(setting)} uses {own}. Convert its "
            f"times, or its rate, to {of_data}, and change its heading."
        )


def _check_columns(choice: ModelChoice, columns: Mapping[str, str]) -> None:
    """Refuse columns of stress that do not match the laws."""
    headings, use, laws = list(columns), named("use_stress"), named("relationship")
    if len(headings) != len(choice.laws):
        raise DataError(
            f"The stresses are under {quoted_list(headings)}, and {use} has {len(choice.laws)}. "
            f"Give it, and {laws}, one value for each column, in the same order."
        )
    hot = [heading for heading, unit in columns.items() if _is_hot(heading, unit)]
    if hot and not choice.relationship:
        warn(
            f"{quoted(hot[0])} seems to be a temperature, and was given the log-linear law. The "
            f"usual law for heat is {chosen('relationship', 'arrhenius')}, with {named('unit')}. "
            f"To keep this one, {advice(relationship='log-linear')}."
        )
    for (heading, unit), law, value in zip(columns.items(), choice.laws, choice.use_stress):
        if ("%" in unit or "%" in heading) and not isinstance(value, str) and 0 < value < 1:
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
