"""The positions of one table, and an account of the rows that gave none."""

import dataclasses

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.choice import SETTINGS, Choice
from lambdaopt.files.opening import check_count
from lambdaopt.files.positions import modifiers, sources
from lambdaopt.files.positions.agreement import agreed
from lambdaopt.files.positions.amounts import read_amounts
from lambdaopt.files.positions.located import Located, locate, option
from lambdaopt.files.positions.numbers import NO_POSITION, columns_of
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.wording import describe, refuse_guesses
from lambdaopt.files.table import NoPositionsError, Table

_MAX_SOURCES = 20


@dataclasses.dataclass
class Reading:
    """Points are (longitude, latitude) if `geographic`, else metres, on the grid `crs` if known."""

    points: Floats
    geographic: bool
    source: str
    unit: str = "row"  # what the numbers in `skipped` count
    skipped: dict[str, tuple[int, ...]] = dataclasses.field(default_factory=dict)
    notes: tuple[str, ...] = ()
    amounts: Floats | None = None  # radii or weights
    crs: str | None = None
    scale: float | None = None  # the metres in the file's unit, if it gave one
    other_units: str | None = None  # the options that would read these metres as degrees or km


def read_table(table: Table, choice: Choice) -> Reading:
    sheet = Sheet(table, choice)
    found = _sources(sheet)
    given = [index for role in choice.given if (index := sheet.given(role)) is not None]
    needed = [index for source in found for index in columns_of(sheet, source)]
    sheet.load([*needed, *given, *modifiers.wanted(sheet)])
    best = _best(sheet, found)
    check_count(len(best.rows), "stations" if choice.amount == "radius" else "devices")
    refuse_guesses(sheet, best)
    _refuse_unused_settings(choice, best)

    amounts, source = None, describe(sheet, best)
    if choice.amount in choice.given:
        if (index := sheet.given(choice.amount)) is None:
            raise ValueError(_not_found(sheet, [choice.given[choice.amount]]))
        amounts = read_amounts(sheet, index, best.rows.tolist(), best.source.indices)
        source += f", each with its {choice.amount} from column {sheet.title(index)}"
    for row, reason in best.numbers.skipped.items():
        table.skip(sheet.numbers[row], reason)
    reasons = sorted(table.skipped, key=lambda reason: reason != NO_POSITION)
    skipped = {reason: tuple(sorted(set(table.skipped[reason]))) for reason in reasons}
    reading = Reading(best.points, best.geographic, source, table.unit, skipped, (*table.notes,))
    reading.amounts, reading.crs, reading.scale = amounts, best.crs, best.scale
    if not best.geographic and np.abs(best.points).max() <= 360:
        kind = "degrees" if len(best.source.indices) == 2 else "lonlat"
        reading.other_units = (
            f"if they are degrees use {option(sheet, best.source, kind)}, "
            f"and if kilometres {choice.advice(unit='km')}"
        )
    return reading


def _sources(sheet: Sheet) -> list[sources.Source]:
    table, choice = sheet.table, sheet.choice
    if choice.places:
        if source := sources.chosen(table.header, choice):
            return [source]
        raise NoPositionsError(_not_found(sheet, choice.places[1]))
    found = sources.all_sources(sheet.header, sheet.sample, table.geometry)
    found = [source for source in found if source.rank != sources.ASIDE] or found
    if not found:
        raise NoPositionsError(f"found no columns with positions{_among(sheet)}; {choice.fix}")
    if len(found) > _MAX_SOURCES:
        raise ValueError(f"the position could be in any of {len(found)} columns; {choice.fix}")
    return found


def _among(sheet: Sheet) -> str:
    return f" among {shown(', '.join(sheet.header))}" if any(sheet.header) else ""


def _not_found(sheet: Sheet, names: list[str]) -> str:
    return f"found no columns {', '.join(names)}{_among(sheet)}; give titles, or numbers from 1"


def _best(sheet: Sheet, found: list[sources.Source]) -> Located:
    located = [locate(sheet, found[0])]
    for source in found[1:]:
        try:
            located.append(locate(sheet, source))
        except ValueError:
            # A source that is unclear says nothing against one that is not.
            if not any(len(each.rows) for each in located):
                raise
    filled = [each for each in located if len(each.rows)]
    best = agreed(sheet, filled) if filled else located[0]
    # Metres of an unknown grid do not stand in for degrees that could not be read.
    for each in () if best.geographic else located:
        if each.source.rank == sources.DEGREES and each.numbers.errors:
            best = each
    if errors := best.numbers.errors:
        raise ValueError(f"{sheet.place(min(errors))}: {errors[min(errors)]}")
    if not filled:
        raise NoPositionsError(f"no {sheet.table.unit} holds a position in {describe(sheet, best)}")
    return best


def _refuse_unused_settings(choice: Choice, best: Located) -> None:
    planar = best.source.kind in ("metres", "xy") or not best.geographic or best.origins
    used = {"crs", "zone", "unit", "ns"} if planar else {"crs"}
    used |= {"ns", "ew"} if best.source.kind == "degrees" or best.numbers.order else set()
    used |= {"decimal"} if planar or choice.amount in choice.given else set()
    for role in SETTINGS:
        if choice.given.get(role, "none") != "none" and role not in used:
            raise ValueError(f"{role}= does not apply to these positions; leave it out")
