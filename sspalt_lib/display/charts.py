"""Figures without controls."""

import base64
import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from IPython.core.getipython import get_ipython
from IPython.display import display

from sspalt_lib.core.errors import DataError
from sspalt_lib.display.drawing import Drawing, inline_svg

Draw = TypeVar("Draw", bound=Callable[..., Any])
Bundle = tuple[dict[str, Any], dict[str, Any]]
SHOWN_WIDTH = 560  # pixels, in a notebook


class Chart:
    """A figure in the book's look, which a notebook shows.

    Parameters
    ----------
    draw : callable
        ``draw(ax)`` draws on a Matplotlib panel, or on a list of them if there are several.
    alt : str
        What the figure shows, for a reader who cannot see it.
    panels : int or list of float
        The number of stacked panels, or their relative heights.
    height : float, optional
        In inches. The width is the same for every figure.
    sharex : bool
        Whether the panels share their horizontal axis.

    Examples
    --------
    >>> Chart(lambda ax: ax.plot([0, 1], [1, 0]), "A line falls from one to zero.")
    Figure: A line falls from one to zero.
    """

    def __init__(
        self,
        draw: Callable[..., Any],
        alt: str,
        *,
        panels: int | Sequence[float] = 1,
        height: float | None = None,
        sharex: bool = False,
    ) -> None:
        self._alt = checked_alt(alt)
        self._drawing = Drawing(draw, panels, height, sharex)

    def __repr__(self) -> str:
        return f"Figure: {self._alt}"

    def _repr_mimebundle_(self, **_: Any) -> Bundle:
        if purpose() == "site":
            picture = inline_svg(self._drawing.frame({}), self._drawing.height, self._alt)
            return {"text/html": picture, "text/plain": repr(self)}, {}
        return picture_bundle(self._drawing.png({})[0], self._alt, repr(self))


def figure(alt: str, **layout: Any) -> Callable[[Draw], Draw]:
    """Show what the decorated function draws, as a :class:`Chart`.

    Parameters
    ----------
    alt : str
        One sentence that says what the figure shows, for a reader who cannot see it.
    **layout
        Any of `panels`, `height` and `sharex`, which :class:`Chart` explains.

    Returns
    -------
    callable
        A decorator, which shows the figure and leaves the function as it was.

    Examples
    --------
    >>> @figure("Survival falls from one towards zero.")
    ... def survival(ax):
    ...     t = np.linspace(0, 5)
    ...     ax.plot(t, np.exp(-t))
    Figure: Survival falls from one towards zero.
    """
    checked_alt(alt)

    def decorate(draw: Draw) -> Draw:
        show(Chart(draw, alt, **layout))
        return draw

    return decorate


def show(item: Any) -> None:
    """Display `item`, and let a fault in its drawing stop the cell, which IPython would not."""
    if get_ipython() is None:
        print(item)
    else:
        data, metadata = item._repr_mimebundle_()
        display(data, metadata=metadata, raw=True)


def purpose() -> str:
    """Say what the notebook is run for: ``site``, ``ends`` (a test of widgets) or ``live``."""
    return os.environ.get("SSPALT_DISPLAY", "live")


def checked_alt(alt: str) -> str:
    if not isinstance(alt, str) or not alt.strip():
        raise DataError("A figure needs alt text: a sentence that says what it shows.")
    return " ".join(alt.split())


def picture_bundle(png: bytes, alt: str, text: str) -> Bundle:
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": text}
    return data, {"image/png": {"width": SHOWN_WIDTH, "alt": alt}}
