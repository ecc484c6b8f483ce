"""A figure with sliders: live in Jupyter, and a set of frames drawn beforehand in the book."""

import html
import itertools
import json
import math
import os
from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.figure import Figure

from .figures import data_address, image_tag
from .markup import Output, as_text, captioned

STATIC = "PAGERANK_KERNELS_STATIC"  # the book's build sets this variable
MAX_FRAMES = 64


class Control:
    """One slider.

    Parameters
    ----------
    name : str
        The plain text beside the slider.
    values : iterable
        Its positions, from left to right.
    start : optional
        The value shown at first and in print. The default is the first.
    text : str or callable, optional
        Turns a value into the text shown for it: a format such as ``"{:.2f}"``, or a function.
    """

    def __init__(
        self,
        name: str,
        values: Iterable[Any],
        start: Any = None,
        text: str | Callable[[Any], str] | None = None,
    ) -> None:
        self.name, self.values = name, list(values)
        if len(self.values) < 2:
            raise ValueError(f"the slider {name!r} needs at least two values")
        describe = text.format if isinstance(text, str) else text or _short
        self.texts = [describe(value) for value in self.values]
        matches = [i for i, value in enumerate(self.values) if start is None or _same(value, start)]
        if not matches:
            raise ValueError(f"start={start!r} is not a value of the slider {name!r}")
        self.start = matches[0]


def slider(
    draw: Callable[..., Figure],
    *controls: Control,
    caption: str,
    alt: str,
    label: str | None = None,
) -> Any:
    """Show ``draw(value, ...)``, with one value from each control, and let the reader move them.

    `draw` returns a new figure, always of the same size. The other arguments are those of `figure`.
    """
    frames = math.prod(len(control.values) for control in controls)
    if not 2 <= frames <= MAX_FRAMES:
        raise ValueError(f"the controls must give from 2 to {MAX_FRAMES} frames, not {frames}")

    def frame(positions: Iterable[int]) -> Figure:
        return draw(*(control.values[i] for control, i in zip(controls, positions, strict=True)))

    if os.environ.get(STATIC):
        body = _frames(frame, controls, alt)
        return Output(alt, "text/html", captioned("figure", body, caption, label))
    return _widget(frame, controls, alt, captioned("figure", "", caption, label))


def _frames(frame: Callable[..., Figure], controls: tuple[Control, ...], alt: str) -> str:
    """HTML that the book's script, _static/slider.js, brings to life."""
    start = tuple(control.start for control in controls)
    others = [
        None if positions == start else data_address(frame(positions))
        for positions in itertools.product(*(range(len(control.values)) for control in controls))
    ]
    inputs = "".join(
        f'<label class="pk-control"><span>{as_text(control.name)}</span>'
        f'<input type="range" min="0" max="{len(control.values) - 1}" value="{control.start}" '
        f'autocomplete="off" data-texts="{html.escape(json.dumps(control.texts))}">'
        f"<output>{as_text(control.texts[control.start])}</output></label>"
        for control in controls
    )
    return (
        f'<div class="pk-slider">{image_tag(frame(start), alt)}{inputs}'
        f'<script type="application/json">{json.dumps(others)}</script></div>'
    )


def _widget(frame: Callable[..., Figure], controls: tuple[Control, ...], alt: str, end: str) -> Any:
    import ipywidgets

    picture = ipywidgets.HTML()
    inputs = [
        ipywidgets.SelectionSlider(
            options=[(text, i) for i, text in enumerate(control.texts)],
            value=control.start,
            description=control.name,
            style={"description_width": "initial"},
            layout={"width": "min(100%, 40em)"},
        )
        for control in controls
    ]

    def redraw(_: object = None) -> None:
        picture.value = image_tag(frame(widget.value for widget in inputs), alt)

    for widget in inputs:
        widget.observe(redraw, "value")
    redraw()
    return ipywidgets.VBox([picture, *inputs, ipywidgets.HTMLMath(end)])


def _short(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _same(value: Any, start: Any) -> bool:
    return math.isclose(value, start) if isinstance(value, float) else bool(value == start)
