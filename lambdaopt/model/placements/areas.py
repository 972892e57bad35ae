"""Where the users of a station list are: pieces of ground, or points, and the share of each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats

_SAMPLES = 2**17
# Multiples of its inverse and of its inverse square fill the unit square evenly.
_PLASTIC_NUMBER = 1.324717957244746


class Pieces(NamedTuple):
    """Triangles, square tiles or points, in metres from the region's corner.

    Attributes
    ----------
    rows : ndarray
        For each piece, the x and y of a corner. For a triangle, the x and y of the two edges from
        that corner follow.
    weights : ndarray
        In proportion to each piece's share of the users. For ground it is the area.
    tile : float
        The side of the tiles, of which only the part that a station covers has users. It is 0 for
        triangles and points.
    """

    rows: Floats
    weights: Floats
    tile: float = 0.0

    def sample(self) -> tuple[Floats, Floats | None]:
        """Return points that stand for the users, and their weights unless those are equal."""
        if self.rows.shape[1] == 2 and self.tile == 0:
            return self.rows, self.weights
        return self.at(even_spots(_SAMPLES, np.array([0.5, 0.0, 0.0]))), None

    def at(self, cube_spots: Floats) -> Floats:
        """Return the points of the ground for spots of the unit cube, given as rows.

        A spot's first coordinate picks the piece, and the other two the place in it.
        """
        weight_so_far = cube_spots[:, 0] * self.weights.sum()
        pieces = self.rows[np.searchsorted(np.cumsum(self.weights)[:-1], weight_so_far)]
        spots = cube_spots[:, 1:]
        if self.tile:
            return pieces + spots * self.tile

        # The half of the unit square beyond its diagonal is folded onto the other.
        spots = np.where(spots.sum(axis=1, keepdims=True) > 1, 1 - spots, spots)
        corner, first_edge, second_edge = np.hsplit(pieces, 3)
        return corner + spots[:, :1] * first_edge + spots[:, 1:] * second_edge


def even_spots(count: int, shift: Floats) -> Floats:
    """Return rows that fill the unit cube evenly. A uniform `shift` makes them unbiased."""
    steps = np.arange(count)
    in_square = ((steps[:, None] + 0.5) * _PLASTIC_NUMBER ** -np.array([1.0, 2.0]) + shift[1:]) % 1
    return np.column_stack([(steps + shift[0]) / count, in_square])


def tile_side(radii: Floats) -> float:
    """Return a side that makes a few tiles for each station, of which discs fill a fair share."""
    if np.ptp(radii) == 0:
        return float(radii[0])
    return float(np.sqrt(np.mean(radii**2)) / 2)


def tiles_over(positions: Floats, radii: Floats) -> Pieces:
    """Return the tiles that meet the square around some disc, however far apart the discs are."""
    side = tile_side(radii)
    # From here on, lengths are in tiles.
    home_tile, remainder = np.divmod(positions, side)
    within_tile = remainder / side
    reach = (radii / side)[:, None]
    lowest = home_tile + np.floor(within_tile - reach)
    highest = home_tile + np.minimum(np.floor(within_tile + reach), np.ceil(reach))

    # Each disc has a box of tiles: its lowest x and y, its width and its height.
    boxes = np.unique(np.hstack([lowest, highest - lowest + 1]).astype(np.int64), axis=0)
    tiles_in_box = boxes[:, 2] * boxes[:, 3]
    box_x, box_y, _, box_height = np.repeat(boxes, tiles_in_box, axis=0).T
    first_of_box = np.repeat(np.cumsum(tiles_in_box) - tiles_in_box, tiles_in_box)
    column, row = np.divmod(np.arange(len(first_of_box)) - first_of_box, box_height)

    # One number for each tile makes it quick to drop those that boxes share.
    tiles = np.unique(((box_x + column) << 32) + box_y + row)
    corners = np.column_stack(np.divmod(tiles, 2**32)) * side
    return Pieces(corners, np.full(len(tiles), side**2), side)


def triangle_pieces(triangles: Floats) -> Pieces:
    """Return triangles as pieces, from an array indexed by triangle, corner and axis."""
    corner = triangles[:, 0]
    first_edge = triangles[:, 1] - corner
    second_edge = triangles[:, 2] - corner
    cross_product = first_edge[:, 0] * second_edge[:, 1] - first_edge[:, 1] * second_edge[:, 0]
    return Pieces(np.hstack([corner, first_edge, second_edge]), np.abs(cross_product) / 2)


def hearing_counts(positions: Floats, radii: Floats, points: Floats) -> NDArray[np.int64]:
    """Return how many of the stations at `positions` hear each point."""
    from scipy.spatial import KDTree

    # Lifted to the height √(R² − r²), a station is within R of just the points that it hears.
    largest = radii.max()
    lifted_stations = np.column_stack([positions, np.sqrt(largest**2 - radii**2)])
    points_on_ground = np.column_stack([points, np.zeros(len(points))])
    return KDTree(lifted_stations).query_ball_point(points_on_ground, largest, return_length=True)
