"""A bound on the work of one proof, counted in steps so that it is the same on every machine."""

from collections.abc import Iterator
from contextlib import contextmanager

LARGEST_NUMBER_BITS = 20_000


class Unsettled(Exception):
    """This line of attack can go no further. The message says why."""


class Undefined(Unsettled):
    """An expression has no value, as when it divides by zero."""


class Exhausted(Unsettled):
    """The allowance of work has been spent."""


class Declined(Unsettled):
    """A rule does not apply."""


@contextmanager
def attempt() -> Iterator[None]:
    """Carry on after a line of attack that fails, unless no work is left for another."""
    try:
        yield
    except Exhausted:
        raise
    except Unsettled:
        pass


class Budget:
    """The steps that are left. One step is about one product of two terms."""

    def __init__(self, steps: int) -> None:
        self.left = steps

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            raise Exhausted("It needs more work than one proof is allowed.")


def check_size(bits: float) -> None:
    """Refuse a number so long that one step of arithmetic would no longer be quick."""
    if bits > LARGEST_NUMBER_BITS:
        raise Unsettled("Its numbers grow too large.")
