"""Choosing among the sources of a table, which must agree."""

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files import systems
from lambdaopt.files.positions.located import Located, option
from lambdaopt.files.positions.numbers import NOT_A_POINT
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.projection import centre_of, flattened

# About 30 m, which is a second of arc.
_SAME_DEGREES = 3e-4


def agreed(sheet: Sheet, found: list[Located]) -> Located:
    """The first source, with the rows that only others fill. An error if two disagree."""
    best = found[0]
    degrees = next((each for each in found if each.geographic), None)
    if degrees and not best.geographic and not _is_ground(best, degrees):
        best = degrees
    others = [each for each in found if each is not best]
    for other in others:
        if other.numbers.doubt and best.geographic:
            _turn_towards(best, other)
        rows, ours, theirs = _shared(best, other)
        apart = _apart(ours, theirs, best, other) if len(rows) else np.zeros(0)
        if apart.max(initial=0) > 1:
            names = (" and ".join(map(sheet.title, e.source.indices[::-1])) for e in (best, other))
            raise ValueError(
                f"the position could be in any of the columns {', or '.join(names)}, which "
                f"disagree in {sheet.place(rows[apart.argmax()])}; "
                f"use {_option(sheet, best)} or {_option(sheet, other)}"
            )
    for other in others:
        _fill(sheet, best, other)
    return best


def _option(sheet: Sheet, found: Located) -> str:
    kind = found.source.kind
    if kind == "point":
        kind = found.numbers.order or ("lonlat" if found.geographic else "xy")
    elif _could_be_degrees(found):
        kind = "degrees"
    return option(sheet, found.source, kind)


def _could_be_degrees(found: Located) -> bool:
    plain = not (found.geographic or found.scale or found.crs)
    return plain and bool(systems.in_degree_range(found.points).all())


def _shared(one: Located, other: Located) -> tuple[list[int], Floats, Floats]:
    rows, ours, theirs = np.intersect1d(one.rows, other.rows, return_indices=True)
    # A row of several points has no one position to compare.
    single = (np.bincount(one.rows)[rows] == 1) & (np.bincount(other.rows)[rows] == 1)
    return rows[single].tolist(), one.points[ours[single]], other.points[theirs[single]]


def _turn_towards(best: Located, other: Located) -> None:
    """Pairs whose order was a guess take the order that fits."""
    _, ours, theirs = _shared(best, other)
    if not len(ours):
        return
    if abs(ours - theirs[:, ::-1]).sum() < abs(ours - theirs).sum():
        other.points, other.numbers.order = other.points[:, ::-1], "lonlat"
    other.numbers.doubt = None


def _apart(ours: Floats, theirs: Floats, best: Located, other: Located) -> Floats:
    """How far each pair of positions is apart, where 1 is as far as rounding can take them."""
    if best.geographic and other.geographic:
        return _degrees_apart(ours, theirs)
    if best.geographic and not (other.scale or other.crs) and np.abs(theirs).max() <= 360:
        # X and Y are often degrees once more, either way round.
        apart = min((_degrees_apart(ours, each) for each in (theirs, theirs[:, ::-1])), key=np.max)
        if np.median(apart) < 1000:
            return apart
    ours = flattened(ours, centre_of(ours)) if best.geographic else ours
    theirs = flattened(theirs, centre_of(theirs)) if other.geographic else theirs
    width = np.ptp(ours, axis=0).max()
    if not (best.geographic or other.geographic):
        return _fit(theirs, ours)[1] / (1e-3 * width + 1)
    # A map grid is the ground turned and scaled, though less so over hundreds of kilometres.
    return _fit(theirs, ours)[1] / (width * (0.01 + width / 1e7) + 30)


def _degrees_apart(ours: Floats, theirs: Floats) -> Floats:
    rounded = (10.0**-d / 2 for d in (2, 3) if np.allclose(theirs, theirs.round(d), 0, 1e-9))
    gaps = abs((ours - theirs + 180) % 360 - 180).max(axis=1)
    return gaps / (_SAME_DEGREES + next(rounded, 0))


def _fit(points: Floats, target: Floats) -> tuple[float, Floats]:
    """The scale of the turn or reflection that best lays points on a target, and what is left."""
    z, w = ((p - p.mean(axis=0)) @ np.array([1, 1j]) for p in (points, target))
    fits = []
    for each in (z, z.conj()):
        factor = np.vdot(each, w) / (np.vdot(each, each) or 1)
        fits.append((float(abs(factor)), abs(factor * each - w)))
    return min(fits, key=lambda fit: fit[1].max())


def _is_ground(metres: Located, degrees: Located) -> bool:
    """Whether x and y are metres on the ground, as those of Web Mercator are not."""
    rows, ours, theirs = _shared(metres, degrees)
    if len(rows) < max(2, len(degrees.rows)):
        return False
    scale, left = _fit(ours, flattened(theirs, centre_of(theirs)))
    return bool(abs(scale - 1) < 0.005 and left.max() < 30 + 0.005 * np.ptp(ours, axis=0).max())


def _fill(sheet: Sheet, best: Located, other: Located) -> None:
    skipped = best.numbers.skipped
    empty = [row for row, reason in skipped.items() if reason != NOT_A_POINT]
    more = np.isin(other.rows, empty)
    rows, titles = other.rows[more], " and ".join(map(sheet.title, other.source.indices[::-1]))
    if not len(rows):
        return
    points = other.points[more]
    if best.geographic and other.crs:
        points = systems.converted(points / systems.metres_per_unit(other.crs), other.crs)
    elif not (best.geographic and other.geographic) or other.numbers.doubt:
        skipped |= dict.fromkeys(rows.tolist(), f"a position only in {titles}")
        return
    best.rows, best.points = np.append(best.rows, rows), np.vstack([best.points, points])
    for row in set(rows.tolist()):
        del skipped[row]
    sheet.table.notes.append(f"took {counted(len(rows), 'position')} from {titles}")
