"""Choosing among the sources of a table, which must agree."""

from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files import systems
from lambdaopt.files.positions.located import Located, either_order, option_for
from lambdaopt.files.positions.numbers import NOT_A_POINT
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.projection import centre_of, flattened

# About 30 m, which is a second of arc.
_SAME_DEGREES = 3e-4
_SAME_METRES = 30


class _Shared(NamedTuple):
    """The rows in which two sources each have one point, and those points."""

    rows: list[int]
    ours: Floats
    theirs: Floats


class _Fit(NamedTuple):
    """How points are best laid on others by a turn or a reflection, and how far each is off."""

    scale: float
    residuals: Floats


def agreed(sheet: Sheet, found: list[Located]) -> Located:
    """Return the first source, with the rows that only others fill. Ask if two disagree."""
    best = found[0]
    in_degrees = next((each for each in found if each.geographic), None)
    if in_degrees and not best.geographic and not _is_ground(best, in_degrees):
        best = in_degrees
    others = [each for each in found if each is not best]
    for other in others:
        _check_agreement(sheet, best, other)
    for other in others:
        _fill_gaps(sheet, best, other)
    return best


def _check_agreement(sheet: Sheet, best: Located, other: Located) -> None:
    fixes = f"{_option(sheet, best)} or {_option(sheet, other)}"
    if other.numbers.doubt and best.geographic:
        _take_fitting_order(best, other)
    shared = _shared(best, other)
    if not shared.rows:
        return
    apart = _apart(shared, best, other)
    if apart.max() > 1:
        raise ValueError(
            f"the position could be in any of the columns {_titles(sheet, best)}, or "
            f"{_titles(sheet, other)}, which disagree in "
            f"{sheet.place(shared.rows[apart.argmax()])}; use {fixes}"
        )


def _titles(sheet: Sheet, found: Located) -> str:
    return " and ".join(sheet.title(index) for index in reversed(found.source.indices))


def _option(sheet: Sheet, found: Located) -> str:
    if found.numbers.doubt:
        return either_order(sheet, found.source)
    kind = found.source.kind
    if kind == "point":
        kind = found.numbers.order or ("lonlat" if found.geographic else "xy")
    elif _is_unexplained(found) and systems.in_degree_range(found.points).all():
        kind = "degrees"
    return option_for(sheet, found.source, kind)


def _is_unexplained(found: Located) -> bool:
    """Say whether these are plain x and y, with no unit or CRS to say that they are metres."""
    return not (found.geographic or found.scale or found.crs)


def _shared(one: Located, other: Located) -> _Shared:
    rows, ours, theirs = np.intersect1d(one.rows, other.rows, return_indices=True)
    # A row of several points has no one position to compare.
    is_single = (np.bincount(one.rows)[rows] == 1) & (np.bincount(other.rows)[rows] == 1)
    return _Shared(
        rows[is_single].tolist(), one.points[ours[is_single]], other.points[theirs[is_single]]
    )


def _take_fitting_order(best: Located, other: Located) -> None:
    """Give pairs whose order was a guess the order that fits the best source."""
    rows, ours, theirs = _shared(best, other)
    if not rows:
        return
    if abs(ours - theirs[:, ::-1]).sum() < abs(ours - theirs).sum():
        other.points = other.points[:, ::-1]
        other.numbers.order = "lonlat"
    other.numbers.doubt = None


def _apart(shared: _Shared, best: Located, other: Located) -> Floats:
    """Return how far apart each row's positions are, where 1 is as far as rounding can put them."""
    _, ours, theirs = shared
    if best.geographic and other.geographic:
        return _degrees_apart(ours, theirs)
    if best.geographic and _is_unexplained(other) and np.abs(theirs).max() <= 360:
        # X and Y are often degrees once more, either way round.
        apart = min(_degrees_apart(ours, theirs), _degrees_apart(ours, theirs[:, ::-1]), key=np.max)
        if np.median(apart) < 1000:
            return apart
    if best.geographic:
        ours = flattened(ours, centre_of(ours))
    if other.geographic:
        theirs = flattened(theirs, centre_of(theirs))
    width = np.ptp(ours, axis=0).max()
    tolerance = 1e-3 * width + 1
    if best.geographic or other.geographic:
        # A map grid is the ground turned and scaled, though less so over hundreds of kilometres.
        tolerance = width * (0.01 + width / 1e7) + _SAME_METRES
    return _fit(theirs, ours).residuals / tolerance


def _degrees_apart(ours: Floats, theirs: Floats) -> Floats:
    tolerance = _SAME_DEGREES
    for decimals in (2, 3):
        if np.allclose(theirs, theirs.round(decimals), rtol=0, atol=1e-9):
            tolerance += 10.0**-decimals / 2
            break
    return abs((ours - theirs + 180) % 360 - 180).max(axis=1) / tolerance


def _fit(points: Floats, target: Floats) -> _Fit:
    """As complex numbers about their means, a turn with a scale is one factor."""
    moved = (points - points.mean(axis=0)) @ np.array([1, 1j])
    fixed = (target - target.mean(axis=0)) @ np.array([1, 1j])
    fits = []
    for each in (moved, moved.conj()):
        factor = np.vdot(each, fixed) / (np.vdot(each, each) or 1)
        fits.append(_Fit(float(abs(factor)), abs(factor * each - fixed)))
    return min(fits, key=lambda fit: fit.residuals.max())


def _is_ground(metres: Located, degrees: Located) -> bool:
    """Say whether x and y are metres on the ground, as those of Web Mercator are not."""
    rows, ours, theirs = _shared(metres, degrees)
    if len(rows) < max(2, len(degrees.rows)):
        return False
    fit = _fit(ours, flattened(theirs, centre_of(theirs)))
    tolerance = _SAME_METRES + 0.005 * np.ptp(ours, axis=0).max()
    return bool(abs(fit.scale - 1) < 0.005 and fit.residuals.max() < tolerance)


def _converts_to_the_same(degrees: Located, metres: Located, crs: str) -> bool:
    """Say whether a grid's points lie at the degrees of the same rows.

    Agreeing in shape is not enough, since a wrong zone or datum moves all points alike.
    """
    rows, ours, theirs = _shared(degrees, metres)
    if not rows:
        return True
    return bool(_degrees_apart(systems.metres_to_degrees(theirs, crs), ours).max() <= 1)


def _fill_gaps(sheet: Sheet, best: Located, other: Located) -> None:
    """Add another source's positions in the rows that the best one leaves empty."""
    skipped = best.numbers.skipped
    empty = [row for row, reason in skipped.items() if reason != NOT_A_POINT]
    is_gap = np.isin(other.rows, empty)
    if not is_gap.any():
        return
    rows = other.rows[is_gap]
    points = other.points[is_gap]
    if best.geographic and other.crs and _converts_to_the_same(best, other, other.crs):
        points = systems.metres_to_degrees(points, other.crs)
    elif not (best.geographic and other.geographic) or other.numbers.doubt:
        skipped.update(dict.fromkeys(rows.tolist(), f"a position only in {_titles(sheet, other)}"))
        return
    best.rows = np.append(best.rows, rows)
    best.points = np.vstack([best.points, points])
    for row in set(rows.tolist()):
        del skipped[row]
    sheet.table.notes.append(f"took {counted(len(rows), 'position')} from {_titles(sheet, other)}")
