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

MAX_CROSSINGS = 100_000

Exact = int | Fraction
Corner = tuple[int, int]
Point = tuple[Exact, Exact]
Ring = tuple[int, int]  # its polygon, and 0 for the outer ring or the number of a hole


class Edge:
    """An edge from (x, y) by (dx, dy) to `end`, which comes later in the sweep.

    Attributes
    ----------
    turn
        1 if its ring runs that way too, or else -1.
    windings
        How often each ring goes round the points just above the edge.
    inside
        Whether those points are in the area.
    bounds
        Whether that differs from the points just below, so that it is part of the boundary.
    """

    __slots__ = ("bounds", "dx", "dy", "end", "inside", "ring", "turn", "windings", "x", "y")

    def __init__(self, start: Corner, end: Corner, ring: Ring) -> None:
        self.ring = ring
        self.turn = 1 if start < end else -1
        self.x, self.y = min(start, end)
        self.end = max(start, end)
        self.dx = self.end[0] - self.x
        self.dy = self.end[1] - self.y
        self.windings: dict[Ring, int] = {}
        self.inside = False
        self.bounds = False

    def slant(self, other: "Edge") -> int:
        """Return a positive number if this edge is the steeper, and 0 if the two are parallel."""
        return self.dy * other.dx - self.dx * other.dy


def through(edges: Sequence[Edge], point: Point) -> tuple[int, int]:
    """Return the range of these edges, which are in order, whose lines pass through a point."""
    scale = point[0].denominator * point[1].denominator
    x = int(point[0] * scale)
    y = int(point[1] * scale)

    def above(edge: Edge) -> int:
        return edge.dy * (x - edge.x * scale) - edge.dx * (y - edge.y * scale)

    low = bisect.bisect_left(edges, 0, key=above)
    high = low
    while high < len(edges) and above(edges[high]) == 0:
        high += 1
    return low, high


def corners(rings: dict[Ring, list[Corner]]) -> Iterator[tuple[Point, list[Edge]]]:
    """Yield each true corner of the area in the sweep's order, with the boundary that leaves it."""
    starting: dict[Point, list[Edge]] = {}
    for ring, points in rings.items():
        for start, end in zip(points, points[1:] + points[:1], strict=True):
            starting.setdefault(start, [])
            if start != end:
                starting.setdefault(min(start, end), []).append(Edge(start, end, ring))
    unvisited = sorted(starting, reverse=True)
    crossings = _Crossings()
    active: list[Edge] = []
    while unvisited:
        point = crossings.next_before(unvisited[-1]) or unvisited.pop()
        low, high = through(active, point)
        arriving = [edge for edge in active[low:high] if edge.bounds]
        leaving = [edge for edge in active[low:high] if edge.end != point]
        leaving.extend(starting.pop(point, ()))
        if len(leaving) > 1:
            leaving.sort(key=functools.cmp_to_key(Edge.slant))
        active[low:high] = leaving
        _wind(leaving, below=active[low - 1] if low else None)
        # Only edges that have just become neighbours can cross next.
        for index in {low, low + len(leaving)}:
            if 0 < index < len(active):
                crossings.add(active[index - 1], active[index], point)
        leaving = [edge for edge in leaving if edge.bounds]
        is_straight = len(arriving) == len(leaving) == 1 and arriving[0].slant(leaving[0]) == 0
        if (arriving or leaving) and not is_straight:
            yield point, leaving


def _wind(edges: list[Edge], below: Edge | None) -> None:
    """Find what lies above each of the edges that leave one point, from the bottom up."""
    windings = below.windings if below else {}
    inside = below is not None and below.inside
    for edge, following in itertools.zip_longest(edges, edges[1:]):
        windings = dict(windings)
        count = windings.pop(edge.ring, 0) + edge.turn
        if count:
            windings[edge.ring] = count
        edge.windings = windings
        # Of edges that lie on one another, only the last has any area above it.
        edge.inside = inside
        if following is None or edge.slant(following) != 0:
            in_hole_of = {polygon for polygon, hole in windings if hole}
            edge.inside = any(polygon not in in_hole_of for polygon, _ in windings)
        edge.bounds = edge.inside != inside
        inside = edge.inside


class _Crossings:
    """The crossings that are known and still ahead of the sweep."""

    def __init__(self) -> None:
        self._ahead: list[Point] = []
        self._seen: set[Point] = set()

    def next_before(self, corner: Point) -> Point | None:
        while self._ahead and self._ahead[0] <= corner:
            point = heapq.heappop(self._ahead)
            if point != corner:
                return point
        return None

    def add(self, lower: Edge, upper: Edge, after: Point) -> None:
        slant = lower.slant(upper)
        if slant <= 0:
            return
        x = upper.x - lower.x
        y = upper.y - lower.y
        # Divided by the slant, these are the shares of each edge before the lines cross.
        along_lower = y * upper.dx - x * upper.dy
        along_upper = y * lower.dx - x * lower.dy
        if not (0 < along_lower < slant and 0 < along_upper < slant):
            return
        share = Fraction(along_lower, slant)
        point = (lower.x + share * lower.dx, lower.y + share * lower.dy)
        if point > after and point not in self._seen:
            self._seen.add(point)
            heapq.heappush(self._ahead, point)
        if len(self._seen) > MAX_CROSSINGS:
            raise ValueError(
                f"the outlines cross over {MAX_CROSSINGS:,} times, the limit; dissolve them"
            )
