"""A figure with controls: live under a kernel, and drawn in advance for the site."""

import base64
import json
from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import chain, product
from types import FunctionType
from typing import Any
from zlib import crc32

import ipywidgets

from sspalt_lib.core.errors import DataError
from sspalt_lib.display import charts
from sspalt_lib.display.controls import Control, Slider
from sspalt_lib.display.drawing import Drawing, Frame

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class Widget:
    """A figure with sliders, defined once for notebooks and for the site.

    Parameters
    ----------
    draw : callable
        ``draw(ax, **values)`` gets one value from each control. A string that it returns is
        shown under the figure. The same values must give the same figure, so fix any seed.
    alt : str
        One sentence that says what the figure shows, for a reader who cannot see it.
    panels : int or list of float
        How many panels to stack, or their relative heights. With several, `ax` is a list.
    height : float or None
        The figure's height in inches, if the usual one does not suit.
    sharex : bool
        Whether the panels share their horizontal axis.
    **controls : Slider or Choice
        One for each argument of `draw`.

    Examples
    --------
    >>> def ramp(ax, slope):
    ...     ax.plot([0, 1], [0, slope])
    ...     ax.set(ylim=(0, 7))
    >>> Widget(ramp, "A line steepens.", slope=Slider("Slope", range(1, 8), start=2))
    Widget: A line steepens.
    Slope: 2
    """

    def __init__(
        self,
        draw: Callable[..., Any],
        alt: str,
        *,
        panels: int | Sequence[float] = 1,
        height: float | None = None,
        sharex: bool = False,
        **controls: Control,
    ) -> None:
        if not controls or not all(isinstance(c, Control) for c in controls.values()):
            raise DataError("A widget needs a Slider or a Choice for each argument of its figure.")
        self._alt = charts.checked_alt(alt)
        self._controls = controls
        self._start = tuple(control.start for control in controls.values())
        self._drawing = Drawing(_with_present_globals(draw), panels, height, sharex)

    def __repr__(self) -> str:
        settings = [f"{c.label}: {c.words[c.start]}" for c in self._controls.values()]
        return "\n".join([f"Widget: {self._alt}", *settings])

    def _repr_mimebundle_(self, **_: Any) -> charts.Bundle:
        if charts.purpose() == "site":
            return {"text/html": self._for_site(), "text/plain": repr(self)}, {}
        png, readout = self._drawing.png(self._values(self._start))
        if charts.purpose() == "ends":
            for positions in product(*(control.ends() for control in self._controls.values())):
                self._drawing.frame(self._values(positions))
        data, metadata = charts.picture_bundle(png, self._alt, f"{self!r}\n{readout}".strip())
        model = self._live(png, readout).model_id
        data[WIDGET_VIEW] = {"version_major": 2, "version_minor": 0, "model_id": model}
        return data, metadata

    def _values(self, positions: Iterable[int]) -> dict[str, Any]:
        return {name: c.values[at] for (name, c), at in zip(self._controls.items(), positions)}

    def _live(self, png: bytes, readout: str) -> ipywidgets.VBox:
        inputs = [_live_input(control) for control in self._controls.values()]
        view = ipywidgets.HTML(self._live_view(png, readout))

        def redraw(_: Any) -> None:
            try:
                picture = self._drawing.png(self._values(each.index for each in inputs))
            except Exception as error:
                # Left alone, the old figure would stand under the new settings.
                view.value = f'<p role="alert">{escape(f"{type(error).__name__}: {error}")}</p>'
                raise
            view.value = self._live_view(*picture)

        for each in inputs:
            each.observe(redraw, "index")
        return ipywidgets.VBox([*inputs, view])

    def _live_view(self, png: bytes, readout: str) -> str:
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        style = f"width:{charts.SHOWN_WIDTH}px;max-width:100%"
        image = f'<img alt="{escape(self._alt)}" style="{style}" src="{source}">'
        return f'{image}<p aria-live="polite" class="tex2jax_ignore">{escape(readout)}</p>'

    def _for_site(self) -> str:
        start = self._drawing.frame(self._values(self._start))
        grid = product(*(range(len(control.values)) for control in self._controls.values()))
        frames = self._drawing.frames([self._values(positions) for positions in grid])
        group = f"w{crc32(repr(self).encode())}"
        inputs = "".join(_site_input(c, f"{group}-{name}") for name, c in self._controls.items())
        data = _packed(frames) | {"words": [c.words for c in self._controls.values()]}
        text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
        text = text.replace("</", r"<\/").replace("<!", r"\u003c!")
        return (
            '<form class="sspalt-widget mathjax_ignore" autocomplete="off">'
            f'<div class="sspalt-controls">{inputs}</div>'
            f"{charts.inline_svg(start, self._drawing.height, self._alt)}"
            f'<p class="sspalt-readout" aria-live="polite">{escape(start.readout)}</p>'
            f'<script type="application/json">{text}</script></form>'
        )


def widget(alt: str, **settings: Any) -> Callable[[charts.Draw], charts.Draw]:
    """Show the decorated function as a :class:`Widget`.

    Parameters
    ----------
    alt : str
        One sentence that says what the figure shows, for a reader who cannot see it.
    **settings
        A `Slider` or a `Choice` for each argument of the function, and any of `panels`, `height`
        and `sharex`.

    Returns
    -------
    callable
        A decorator, which shows the widget and leaves the function as it was.

    Examples
    --------
    >>> @widget("Survival falls faster at a higher rate.", rate=Slider("Rate", range(1, 8)))
    ... def survival(ax, rate):
    ...     t = np.linspace(0, 2)
    ...     ax.plot(t, np.exp(-rate * t))
    ...     return f"The mean life is {1 / rate:.2f}."
    Widget: Survival falls faster at a higher rate.
    Rate: 1
    """
    charts.checked_alt(alt)

    def decorate(draw: charts.Draw) -> charts.Draw:
        charts.show(Widget(draw, alt, **settings))
        return draw

    return decorate


def _with_present_globals(draw: Callable[..., Any]) -> Callable[..., Any]:
    """Bind a notebook's function to today's variables, so that later cells cannot change it."""
    if not isinstance(draw, FunctionType) or draw.__module__ != "__main__":
        return draw
    present = dict(draw.__globals__)

    def bound(old: FunctionType) -> FunctionType:
        new = FunctionType(old.__code__, present, old.__name__, old.__defaults__, old.__closure__)
        new.__kwdefaults__ = old.__kwdefaults__
        return new

    for name, value in present.items():
        if isinstance(value, FunctionType) and value.__globals__ is draw.__globals__:
            present[name] = bound(value)
    return bound(draw)


def _live_input(control: Control) -> Any:
    kind = ipywidgets.SelectionSlider if isinstance(control, Slider) else ipywidgets.Dropdown
    return kind(
        options=control.words,
        index=control.start,
        description=control.label,
        style={"description_width": "initial"},
        layout={"width": f"{charts.SHOWN_WIDTH}px", "max_width": "98%"},
    )


def _site_input(control: Control, name: str) -> str:
    label, words = escape(control.label), [escape(word) for word in control.words]
    if isinstance(control, Slider):
        shown = words[control.start]
        return (
            f'<label class="sspalt-control"><span>{label}</span><b aria-hidden="true">{shown}</b>'
            f'<input type="range" min="0" max="{len(words) - 1}" value="{control.start}" '
            f'aria-valuetext="{shown}"></label>'
        )
    buttons = "".join(
        f'<label><input type="radio" name="{name}" value="{index}"'
        f"{' checked' * (index == control.start)}>{word}</label>"
        for index, word in enumerate(words)
    )
    return f'<fieldset class="sspalt-control"><legend>{label}</legend>{buttons}</fieldset>'


def _packed(frames: list[Frame]) -> dict[str, Any]:
    """List each distinct string once; a frame is its readout and pieces, by number."""
    numbers: dict[str, int] = {}
    packed = [
        [numbers.setdefault(text, len(numbers)) for text in chain([frame.readout], *frame.pieces)]
        for frame in frames
    ]
    return {"strings": list(numbers), "frames": packed}
