"""An area as triangles that depend on the area alone.

The triangles decide where each simulated user falls, and so a job's identity and counts. Those of a
library would change with its version. Here, with the corners rounded to a millimetre, a vertical
cut goes up and down from each true corner of the area, and each trapezium is halved. That ignores
the order, start and direction of rings, corners on a straight line, and how the area was put
together from parts.
"""

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.areas.sweep import Corner, Edge, Exact, Ring, corners, through

_PER_METRE = 1000
# The columns of a trapezium: the x of each side, and the heights of the side's two ends.
_LEFT, _RIGHT, _LOW_LEFT, _HIGH_LEFT, _LOW_RIGHT, _HIGH_RIGHT = range(6)
_HALVES = [
    [[_LEFT, _LOW_LEFT], [_RIGHT, _LOW_RIGHT], [_RIGHT, _HIGH_RIGHT]],
    [[_LEFT, _LOW_LEFT], [_RIGHT, _HIGH_RIGHT], [_LEFT, _HIGH_LEFT]],
]


def triangles_of(polygons: list[list[Floats]]) -> Floats:
    """Return the triangles of polygons in metres, each an outer ring and its holes.

    The polygons may overlap, and cross themselves.
    """
    rings: dict[Ring, list[Corner]] = {}
    for number, polygon in enumerate(polygons):
        for hole, ring in enumerate(polygon):
            millimetres = np.rint(ring * _PER_METRE).astype(np.int64).tolist()
            rings[number, hole] = [(x, y) for x, y in millimetres]
    trapezia = np.rint(np.array(_trapezia(rings)).reshape(-1, 6))
    has_side = trapezia[:, [_HIGH_RIGHT, _HIGH_LEFT]] > trapezia[:, [_LOW_RIGHT, _LOW_LEFT]]
    has_width = trapezia[:, [_RIGHT]] > trapezia[:, [_LEFT]]
    return trapezia[:, _HALVES][has_side & has_width] / _PER_METRE + 0.0


def _trapezia(rings: dict[Ring, list[Corner]]) -> list[tuple[float, ...]]:
    # The area lies above every other edge of the boundary, since the x that `opened` holds for it.
    boundary: list[Edge] = []
    opened: list[Exact] = []
    trapezia = []
    for point, leaving in corners(rings):
        right = point[0]
        low, high = through(boundary, point)
        for index in range(low - low % 2, high, 2):
            left = opened[index]
            if left != right:
                lower, upper = boundary[index : index + 2]
                heights = (_height(edge, x) for x in (left, right) for edge in (lower, upper))
                trapezia.append((float(left), float(right), *heights))
            opened[index] = right
        boundary[low:high] = leaving
        opened[low:high] = [right] * len(leaving)
    return trapezia


def _height(edge: Edge, x: Exact) -> float:
    """A quotient of whole numbers is rounded correctly, so only the edge's line matters."""
    scale = x.denominator
    return (edge.y * edge.dx * scale + edge.dy * (x.numerator - edge.x * scale)) / (edge.dx * scale)
