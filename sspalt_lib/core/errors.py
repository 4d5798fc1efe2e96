"""The two ways in which a request can be refused, and the way to warn of a doubt."""

import inspect
import sys
import warnings


def warn(*messages: str) -> None:
    """Issue each as a `UserWarning` that points at the caller's own line, outside the library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("sspalt_lib.", "functools")):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, stacklevel=level)


class DataError(ValueError):
    """Data or settings that describe no possible life test.

    See Also
    --------
    NotEstimableError : For sound data that cannot determine a parameter.

    Examples
    --------
    >>> ss.TypeII(n=5, m=8)
    Traceback (most recent call last):
    sspalt_lib.errors.DataError: m = 8 failures cannot be seen among n = 5 units.
    """


class NotEstimableError(ValueError):
    """The data cannot determine a parameter: the likelihood has no single highest point.

    The message names the parameter, the reason and the way out.

    See Also
    --------
    zero_failure_bound : What can still be said when no unit has failed.

    Examples
    --------
    >>> try:
    ...     ss.fit(ss.Exponential(), ss.LifeData([100], failed=[False], count=[10]))
    ... except ss.NotEstimableError as error:
    ...     print(str(error).split(".")[0])
    `scale` cannot be estimated: none of the 10 units failed
    """


# Tracebacks, pickles and programs know the errors by this address.
DataError.__module__ = NotEstimableError.__module__ = "sspalt_lib.errors"
sys.modules["sspalt_lib.errors"] = sys.modules[__name__]
