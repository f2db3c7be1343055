"""What a panel holds besides matplotlib's artists. These go straight to the renderer, which is quicker."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import Colormap, to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Bbox, IdentityTransform, Transform
from numpy.typing import NDArray
from PIL import Image

Range = tuple[float, float]


class Words(NamedTuple):
    """Text at a point given in data units, or in fractions of the panel."""

    x: float
    y: float
    text: str
    colour: str
    ha: str
    va: str
    size: float
    in_data: bool


class Key(NamedTuple):
    """An entry of the legend."""

    colour: str
    linestyle: str = "none"
    marker: str = ""
    fill: float = 0.0
    hollow: bool = False


class Outlines(NamedTuple):
    """Filled shapes, with vertices of shape (outline, vertex, 2)."""

    vertices: NDArray[np.float64]
    colour: str
    alpha: float
    linewidth: float

    def paint(self, renderer: Any, transform: Transform, box: Bbox) -> None:
        """Paint the part that lies in `box`."""
        if not self.vertices.size:
            return
        pen, face, unmoved = renderer.new_gc(), to_rgba(self.colour, self.alpha), IdentityTransform()
        pen.set_clip_rectangle(box.padded(1))
        pen.set_foreground(self.colour)
        pen.set_linewidth(self.linewidth)
        pixels = transform.transform(self.vertices.reshape(-1, 2)).reshape(self.vertices.shape)
        for outline in np.concatenate([pixels, pixels[:, :1]], axis=1):
            renderer.draw_path(pen, Path(outline, closed=True), unmoved, face)


class Shading(NamedTuple):
    """Heights from 0 to 1, by row of y and column of x, over the rectangle `x` by `y`."""

    heights: NDArray[np.float64]
    colours: Colormap
    x: Range
    y: Range

    def paint(self, renderer: Any, transform: Transform, box: Bbox) -> None:
        """Paint the part that lies in `box`."""
        whole = Bbox(transform.transform(np.transpose([self.x, self.y])))
        seen = Bbox.intersection(whole, box.padded(-1))
        if seen is None or min(seen.size) < 1:
            return
        part = np.clip((seen.get_points() - whole.p0) / whole.size, 0, 1) * self.heights.shape[::-1]
        levels = Image.fromarray((255 * self.heights.clip(0, 1)).astype(np.uint8))
        size = round(seen.width), round(seen.height)
        levels = levels.resize(size, Image.Resampling.BILINEAR, tuple(part.ravel()))
        # Few shades compress far better than a smooth ramp, and read as contours.
        palette = self.colours(np.arange(256) // 16 / 15, bytes=True).view(np.uint32).ravel()
        pixels = palette.take(np.asarray(levels))[..., None].view(np.uint8)
        renderer.draw_image(renderer.new_gc(), round(seen.x0), round(seen.y0), pixels)
