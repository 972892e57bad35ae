"""Where the users of a station list are: pieces of ground, or points, and the share of each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats

_SAMPLES = 2**17


class Pieces(NamedTuple):
    """In metres from the region's corner.

    A row holds a corner's x and y, then for a triangle those of its two edges. Without edges it is
    a square of side `tile`, of which only the covered part counts, or a point if `tile` is 0.
    """

    rows: Floats
    weights: Floats
    tile: float = 0.0

    def sample(self) -> tuple[Floats, Floats | None]:
        """Points that stand for the users, and their weights unless those are equal."""
        if self.rows.shape[1] == 2 and not self.tile:
            return self.rows, self.weights
        steps = (np.arange(_SAMPLES) + 0.5)[:, None]
        shares = steps[:, 0] / _SAMPLES * self.weights.sum()
        chosen = self.rows[np.searchsorted(np.cumsum(self.weights), shares)]
        # Multiples of 1/ρ and 1/ρ², with ρ the plastic number, fill the square evenly.
        spots = (steps * 1.324717957244746 ** -np.array([1.0, 2.0])) % 1
        if self.tile:
            return chosen + spots * self.tile, None
        spots = np.where(spots.sum(axis=1, keepdims=True) > 1, 1 - spots, spots)
        return chosen[:, :2] + spots[:, :1] * chosen[:, 2:4] + spots[:, 1:] * chosen[:, 4:], None


def tile_side(radii: Floats) -> float:
    """Tiles of this side number a few for each station, and discs fill a fair share of them."""
    return float(radii[0] if np.ptp(radii) == 0 else np.sqrt(np.mean(radii**2)) / 2)


def tiles_over(positions: Floats, radii: Floats) -> Pieces:
    """The tiles that meet the square around some disc, however empty the region between them."""
    side = tile_side(radii)
    (home, rest), reach = np.divmod(positions, side), (radii / side)[:, None]
    low = home + np.floor(rest / side - reach)
    high = home + np.minimum(np.floor(rest / side + reach), np.ceil(reach))
    boxes = np.unique(np.hstack([low, high - low + 1]).astype(np.int64), axis=0)
    sizes = boxes[:, 2] * boxes[:, 3]
    x, y, _, height = np.repeat(boxes, sizes, axis=0).T
    across, along = np.divmod(
        np.arange(len(x)) - np.repeat(np.cumsum(sizes) - sizes, sizes), height
    )
    tiles = np.unique(((x + across) << 32) + y + along)
    return Pieces(
        np.column_stack(np.divmod(tiles, 2**32)) * side, np.full(len(tiles), side**2), side
    )


def triangle_pieces(triangles: Floats) -> Pieces:
    a, b, c = triangles.transpose(1, 0, 2)
    rows = np.hstack([a, b - a, c - a])
    return Pieces(rows, np.abs(rows[:, 2] * rows[:, 5] - rows[:, 3] * rows[:, 4]) / 2)


def hearing_counts(positions: Floats, radii: Floats, points: Floats) -> NDArray[np.int64]:
    """How many stations hear each point."""
    from scipy.spatial import KDTree

    # Lifted to the height √(R² − r²), a station is within R of just the points that it hears.
    most = radii.max()
    tree = KDTree(np.column_stack([positions, np.sqrt(most**2 - radii**2)]))
    return tree.query_ball_point(np.pad(points, ((0, 0), (0, 1))), most, return_length=True)
