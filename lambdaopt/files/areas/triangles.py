"""An area as triangles that depend on the area alone.

The triangles decide where each simulated user falls, and so a job's identity and counts. Those of a
library would change with its version. Here, with the corners rounded to a millimetre, a vertical
cut goes up and down from each true corner of the area, and each trapezium is halved. That ignores
the order, start and direction of rings, corners on a straight line, and how the area was put
together from parts.
"""

from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.areas.sweep import Edge, corners, through

_PER_METRE = 1000


def triangles_of(polygons: list[list[Floats]]) -> Floats:
    """For polygons in metres, each an outer ring and its holes; they may overlap and self-cross."""
    rings = {
        (polygon, hole): [*map(tuple, np.rint(ring * _PER_METRE).astype(np.int64).tolist())]
        for polygon, each in enumerate(polygons)
        for hole, ring in enumerate(each)
    }
    # The area lies above every other edge of the boundary, since the x that `opened` holds for it.
    boundary: list[Edge] = []
    opened: list[Any] = []
    trapezia = []
    for point, leaving in corners(rings):
        x, (low, high) = point[0], through(boundary, point)
        for index in range(low - low % 2, high, 2):
            if (left := opened[index]) != x:
                lower, upper = boundary[index : index + 2]
                heights = (_height(edge, at) for at in (left, x) for edge in (lower, upper))
                trapezia.append((float(left), float(x), *heights))
            opened[index] = x
        boundary[low:high], opened[low:high] = leaving, [x] * len(leaving)
    sides = np.rint(np.array(trapezia).reshape(-1, 6))
    # Left, right, and the low and high end of the left side and then of the right one.
    halves = sides[:, [[[0, 2], [1, 4], [1, 5]], [[0, 2], [1, 5], [0, 3]]]]
    has_area = (sides[:, [5, 3]] > sides[:, [4, 2]]) & (sides[:, [1]] > sides[:, [0]])
    return halves[has_area] / _PER_METRE + 0.0


def _height(edge: Edge, x: Any) -> float:
    """A quotient of whole numbers is rounded correctly, so only the edge's line matters."""
    scale = x.denominator
    return (edge.y * edge.dx * scale + edge.dy * (x.numerator - edge.x * scale)) / (edge.dx * scale)
