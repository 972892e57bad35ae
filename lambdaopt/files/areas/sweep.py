"""The boundary of a union of polygons with holes, by a sweep in exact arithmetic.

The sweep (Bentley and Ottmann, 1979) visits corners and crossings in the order of x and then of y,
and keeps the edges that it is on from the bottom up. A vertical edge is thus like any other, and
the steepest. Corners are whole numbers and crossings fractions, so nothing is ever rounded.
"""

import bisect
import functools
import heapq
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

MAX_CROSSINGS = 100_000

Point = tuple[Any, Any]  # whole numbers or fractions
Ring = tuple[int, int]  # its polygon, and 0 for the outer ring or the number of a hole


class Edge:
    """From (x, y) by (dx, dy) to `end`, which comes later in the sweep.

    `windings` counts how often each ring goes round the points just above the edge, `inside` is
    whether those are in the area, and `bounds` whether that differs from those just below.
    """

    __slots__ = ("bounds", "dx", "dy", "end", "inside", "ring", "turn", "windings", "x", "y")

    def __init__(self, start: Point, end: Point, ring: Ring) -> None:
        self.ring, self.turn = ring, 1 if start < end else -1
        (self.x, self.y), self.end = min(start, end), max(start, end)
        self.dx, self.dy = self.end[0] - self.x, self.end[1] - self.y
        self.windings: dict[Ring, int] = {}
        self.inside = self.bounds = False

    def slant(self, other: "Edge") -> int:
        """Positive if this edge is the steeper, and 0 if the two are parallel."""
        return self.dy * other.dx - self.dx * other.dy


def through(edges: Sequence[Edge], point: Point) -> tuple[int, int]:
    """The range of these edges, which are in order, whose lines pass through a point."""
    scale = point[0].denominator * point[1].denominator
    x, y = point if scale == 1 else (point[0] * scale, point[1] * scale)
    x, y = int(x), int(y)

    def above(edge: Edge) -> int:
        return edge.dy * (x - edge.x * scale) - edge.dx * (y - edge.y * scale)

    low = high = bisect.bisect_left(edges, 0, key=above)
    while high < len(edges) and not above(edges[high]):
        high += 1
    return low, high


def corners(rings: dict[Ring, list[Point]]) -> Iterator[tuple[Point, list[Edge]]]:
    """Each true corner of the area in the sweep's order, with the boundary that leaves it."""
    starting: dict[Point, list[Edge]] = {}
    for ring, points in rings.items():
        for start, end in zip(points, points[1:] + points[:1], strict=True):
            starting.setdefault(start, [])
            if start != end:
                starting.setdefault(min(start, end), []).append(Edge(start, end, ring))
    given, crossings = sorted(starting, reverse=True), _Crossings()
    active: list[Edge] = []
    while given:
        point = crossings.next_before(given[-1]) or given.pop()
        low, high = through(active, point)
        arriving = [edge for edge in active[low:high] if edge.bounds]
        leaving = [edge for edge in active[low:high] if edge.end != point]
        leaving += starting.pop(point, ())
        if len(leaving) > 1:
            leaving.sort(key=functools.cmp_to_key(Edge.slant))
        active[low:high] = leaving
        _wind(leaving, active[low - 1] if low else None)
        for index in {low, low + len(leaving)}:
            if 0 < index < len(active):
                crossings.add(active[index - 1], active[index], point)
        leaving = [edge for edge in leaving if edge.bounds]
        straight = len(arriving) == len(leaving) == 1 and not arriving[0].slant(leaving[0])
        if (arriving or leaving) and not straight:
            yield point, leaving


def _wind(edges: list[Edge], below: Edge | None) -> None:
    windings, inside = (below.windings, below.inside) if below else ({}, False)
    for edge, following in itertools.zip_longest(edges, edges[1:]):
        edge.windings = windings = dict(windings)
        if count := windings.pop(edge.ring, 0) + edge.turn:
            windings[edge.ring] = count
        # Of edges that lie on one another, only the last has any area above it.
        edge.inside = inside
        if not following or edge.slant(following):
            holed = {polygon for polygon, hole in windings if hole}
            edge.inside = any(polygon not in holed for polygon, _ in windings)
        edge.bounds, inside = edge.inside != inside, edge.inside


class _Crossings:
    def __init__(self) -> None:
        self._ahead: list[Point] = []
        self._seen: set[Point] = set()

    def next_before(self, corner: Point) -> Point | None:
        while self._ahead and self._ahead[0] <= corner:
            if (point := heapq.heappop(self._ahead)) != corner:
                return point
        return None

    def add(self, lower: Edge, upper: Edge, after: Point) -> None:
        if (slant := lower.slant(upper)) <= 0:
            return
        x, y = upper.x - lower.x, upper.y - lower.y
        along, along_upper = y * upper.dx - x * upper.dy, y * lower.dx - x * lower.dy
        if 0 < along < slant and 0 < along_upper < slant:
            share = Fraction(along, slant)
            point = lower.x + share * lower.dx, lower.y + share * lower.dy
            if point > after and point not in self._seen:
                self._seen.add(point)
                heapq.heappush(self._ahead, point)
            if len(self._seen) > MAX_CROSSINGS:
                raise ValueError(
                    f"the outlines cross over {MAX_CROSSINGS:,} times, the limit; dissolve them"
                )
