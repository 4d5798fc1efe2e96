"""The usual ways of spreading withdrawals over the failures."""

from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError


def removals(pattern: str, n: int, m: int) -> list[int]:
    """Return how many units to withdraw at each of `m` failures, `n - m` in all.

    Parameters
    ----------
    pattern
        `"last"` or `"first"`: all at that failure. `"ends"`: half at the first and half at the
        last. `"middle"`: half each at failures m/2 and m/2 + 1, or all at the middle one if `m`
        is odd. `"ones"`: one at each failure and the rest at the last. Of two unequal halves,
        the larger comes later.
    n
        The number of units on test.
    m
        The number of failures.

    Returns
    -------
    list of int
        One number for each failure.

    See Also
    --------
    optimal_removals : Find the best pattern.

    Examples
    --------
    >>> ss.removals("middle", n=10, m=4)
    [0, 3, 3, 0]
    >>> ss.removals("ones", n=10, m=4)
    [1, 1, 1, 3]
    """
    n = checks.whole("n", n, least=1, most=checks.MAX_UNITS_ON_TEST)
    m = checks.whole("m", m, least=1)
    spare = n - m
    if spare < 0:
        raise DataError(f"n - m = {n} - {m} = {spare}: there are more failures than units.")
    halves = {"last": (-1, -1), "first": (0, 0), "ends": (0, -1), "middle": ((m - 1) // 2, m // 2)}
    if checks.one_of("pattern", pattern, [*halves, "ones"]) == "ones":
        if spare < m - 1:
            raise DataError(
                f"One unit at each of {m - 1} failures leaves n - m - (m - 1) = {n} - {m} - "
                f"{m - 1} = {spare - m + 1} for the last, which cannot be negative."
            )
        return [1] * (m - 1) + [spare - m + 1]
    plan = [0] * m
    earlier, later = halves[pattern]
    plan[earlier] += spare // 2
    plan[later] += spare - spare // 2
    return plan
