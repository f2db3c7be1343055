"""An explorer's pictures over a grid of its main controls, for a page with no kernel."""

import base64
import io
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PIL import Image

from nextfail_workbook.drawing.lettering import Pixels
from nextfail_workbook.style import Piece
from nextfail_workbook.widgets.controls import Control, Values, settle

VARIABLE = "NEXTFAIL_FRAMES"  # set to a number of frames, it makes every displayed explorer carry them
MIME = "application/vnd.nextfail.frames+json"
DPI = 110
_MOST_CONTROLS, _MOST_STOPS, _FEW = 3, 25, 10


class Painted(NamedTuple):
    """An explorer at one position."""

    pixels: Pixels
    summary: str
    pieces: list[Piece]


def render(
    controls: Sequence[Control], start: Values, paint: Callable[[Values], Painted], limit: int
) -> dict[str, Any]:
    """Paint the grid around the position `start`.

    Returns
    -------
    dict
        `controls` has the `name`, `label`, `stops` and `start` (an index) of each live control, and
        `fixed` the `name`, `label` and `value` of the others. `frames` has each distinct `frame`, with its
        `values` (the live controls' values, kept valid, as text). `index` maps the stops, in row-major
        order, to frames. `width` and `height` are in pixels.
    """
    if limit < 1:
        raise ValueError(f"ask for at least one frame, not {limit}")
    grid = _grid(controls, start, limit)
    live = [control for control in controls if control.name in grid]
    fixed = [control for control in controls if control.name not in grid]
    places: dict[tuple[Any, ...], int] = {}
    frames: list[dict[str, Any]] = []
    index = []
    for stops in itertools.product(*grid.values()):
        values = settle(controls, {**start, **dict(zip(grid, stops, strict=True))})
        position = tuple(values.values())
        if position not in places:
            places[position] = len(frames)
            painted = paint(values)
            shown = [control.text(values[control.name]) for control in live]
            frames.append(frame(controls, values, painted) | {"values": shown})
        index.append(places[position])
    return {
        "controls": [_describe(control, grid[control.name], start[control.name]) for control in live],
        "fixed": [{"name": c.name, "label": c.label, "value": c.text(start[c.name])} for c in fixed],
        "frames": frames,
        "index": index,
        "width": painted.pixels.shape[1],
        "height": painted.pixels.shape[0],
    }


def frame(controls: Sequence[Control], values: Values, painted: Painted) -> dict[str, Any]:
    """One position's `image` (a data URL), `summary` and `pieces`, and the controls that are `idle`."""
    idle = [control.name for control in controls if not control.matters(values)]
    return {
        "image": _data_url(painted.pixels),
        "summary": painted.summary,
        "pieces": painted.pieces,
        "idle": idle,
    }


def _describe(control: Control, stops: list[Any], start: Any) -> dict[str, Any]:
    texts = [control.text(stop) for stop in stops]
    return {"name": control.name, "label": control.label, "stops": texts, "start": stops.index(start)}


def _grid(controls: Sequence[Control], start: Values, limit: int) -> dict[str, list[Any]]:
    """Give the first main controls one more stop each, in turn, while the frames stay within the limit."""
    movable = [control for control in controls if control.main and len(control.stops(start, 2)) > 1]
    movable.sort(key=lambda control: not control.matters(start))
    live = movable[: min(_MOST_CONTROLS, max(1, int(math.log(limit, 3) + 1e-9)))]
    live.sort(key=controls.index)
    grid = {control.name: [start[control.name]] for control in live}
    for count, control in itertools.product(range(2, _MOST_STOPS + 1), live):
        wider = grid | {control.name: _stops(control, start, count)}
        if math.prod(map(len, wider.values())) <= limit:
            grid = wider
    return {name: stops for name, stops in grid.items() if len(stops) > 1}


def _stops(control: Control, start: Values, count: int) -> list[Any]:
    """Evenly spread stops, with the starting value in place of the nearest one.

    A control with few values also keeps the next one up, since one step matters there (N = 2 to 3).
    """
    stops, every = control.stops(start, count), control.stops(start, _FEW + 1)
    kept = [start[control.name]]
    if len(every) <= _FEW and count >= 4 and kept[0] in every:
        kept = every[every.index(kept[0]) :][:2]
    place = getattr(getattr(control, "options", None), "index", float)
    for value in kept:
        if value not in stops:
            spare = [stop for stop in stops[1:-1] if stop not in kept] or stops
            stops.remove(min(spare, key=lambda stop: abs(place(stop) - place(value))))
            stops = sorted([*stops, value], key=place)
    return stops


def _data_url(pixels: Pixels) -> str:
    picture = Image.fromarray(pixels).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    # The octree averages white with its neighbours, which would show as a grey box on the page.
    palette = picture.getpalette() or []
    colours = (palette[at : at + 3] for at in range(0, len(palette), 3))
    picture.putpalette([part for colour in colours for part in ([255] * 3 if min(colour) > 248 else colour)])
    file = io.BytesIO()
    picture.save(file, "WEBP", lossless=True, method=2, quality=10)  # from 25 up it takes thrice as long
    return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()
