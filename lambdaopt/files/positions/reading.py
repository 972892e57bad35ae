"""The positions of one table, and an account of the rows that gave none."""

import dataclasses
from collections.abc import Sequence

from lambdaopt.common.checks import Floats, shown
from lambdaopt.common.text import counted
from lambdaopt.files.errors import MissingColumnError
from lambdaopt.files.positions import ids, labels, modifiers, sources, wording
from lambdaopt.files.positions.agreement import agreed
from lambdaopt.files.positions.labels import Labels
from lambdaopt.files.positions.located import Located, locate
from lambdaopt.files.positions.numbers import NO_POSITION, columns_needed
from lambdaopt.files.positions.options import SETTINGS, ListOptions
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import Rank, Source
from lambdaopt.files.positions.values import read_values
from lambdaopt.files.tables import encoding_advice
from lambdaopt.files.tables.request import Budget
from lambdaopt.files.tables.table import Table

_MAX_SOURCES = 20


class NoPositionsError(MissingColumnError):
    """A table holds no positions, which is no fault if another of the same file does."""


@dataclasses.dataclass
class Reading:
    """The positions of a list, and how they were read.

    Attributes
    ----------
    points
        Longitudes and latitudes if `geographic`; or else metres, on the grid `crs` if known.
    source
        Where they came from, in words.
    skipped, unit
        For each reason, the numbers of what was left out; and what those count, such as lines.
    values
        Each point's radius or weight, if a column gave them.
    ids, has_sure_ids
        Each point's id, if a column gave them; and whether they surely name one item each.
    labels
        For stations, what each is called.
    scale
        The metres in the file's unit, if it gave one.
    other_units
        The options that would read these metres as degrees or kilometres, if they could be.
    """

    points: Floats
    geographic: bool
    source: str
    unit: str = "row"
    skipped: dict[str, tuple[int, ...]] = dataclasses.field(default_factory=dict)
    notes: list[str] = dataclasses.field(default_factory=list)
    values: Floats | None = None
    ids: list[str] | None = None
    has_sure_ids: bool = False
    labels: Labels | None = None
    crs: str | None = None
    scale: float | None = None
    other_units: str | None = None


def read_table(table: Table, options: ListOptions, budget: Budget) -> Reading:
    """Return the positions of a table, or raise NoPositionsError if it has none."""
    sheet = Sheet(table, options)
    found = _sources(sheet)
    id_column = ids.id_column(sheet)
    needed = [index for source in found for index in columns_needed(sheet, source)]
    given = [sheet.given_column(role) for role in options.given]
    needed.extend(index for index in given if index is not None)
    needed.extend(modifiers.possible_modifiers(sheet))
    if id_column:
        needed.append(id_column.column)
    id_index = id_column.column if id_column else None
    label_columns = labels.label_columns(sheet, id_index) if options.items == "stations" else []
    sheet.load(needed, label_columns, budget)

    best = _best(sheet, found)
    budget.check(len(best.rows), options.items)
    wording.refuse_guesses(sheet, best)
    _refuse_unused_settings(options, best)
    reading = Reading(
        best.points,
        best.geographic,
        wording.describe(sheet, best),
        table.unit,
        skipped=_skipped(sheet, best),
        notes=[*table.notes, *wording.assumptions(sheet, best)],
        crs=best.crs,
        scale=best.scale,
        other_units=wording.other_units(sheet, best),
    )
    if options.value_role in options.given:
        _add_values(sheet, best, reading)
    if id_column:
        _add_ids(sheet, best, id_column, reading)
    if options.items == "stations":
        reading.labels = labels.read_labels(sheet, best.rows.tolist(), label_columns)
    return reading


def _sources(sheet: Sheet) -> list[Source]:
    table = sheet.table
    options = sheet.options
    if options.position_kind:
        source = sources.given_source(table.header, options)
        if source is None:
            raise NoPositionsError(_not_found(sheet, options.position_names))
        return [source]
    found = sources.all_sources(sheet.header, sheet.sample, table.geometry)
    if not found:
        raise NoPositionsError(
            f"found no columns with positions{_among(sheet)}; {options.fix}"
            + encoding_advice(table.guessed_encoding)
        )
    found = [source for source in found if source.rank != Rank.ABOUT_A_POSITION] or found
    if len(found) > _MAX_SOURCES:
        raise ValueError(f"the position could be in any of {len(found)} columns; {options.fix}")
    return found


def _among(sheet: Sheet) -> str:
    return f" among {shown(', '.join(sheet.header))}" if any(sheet.header) else ""


def _not_found(sheet: Sheet, names: Sequence[str]) -> str:
    return (
        f"found no columns {', '.join(names)}{_among(sheet)}; give titles, or numbers from 1"
        + encoding_advice(sheet.table.guessed_encoding)
    )


def _best(sheet: Sheet, found: list[Source]) -> Located:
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
    errors = best.numbers.errors
    if not best.geographic:
        # Metres of an unknown grid do not stand in for degrees that could not be read.
        for each in located:
            if each.source.rank == Rank.DEGREES and each.numbers.errors:
                errors = each.numbers.errors
    if errors:
        raise ValueError(f"{sheet.place(min(errors))}: {errors[min(errors)]}")
    if not filled:
        where = wording.describe(sheet, best)
        raise NoPositionsError(f"no {sheet.table.unit} holds a position in {where}")
    return best


def _refuse_unused_settings(options: ListOptions, best: Located) -> None:
    used = {"crs"}
    if best.source.kind in ("metres", "xy") or not best.geographic or best.converted_from:
        used.update(["zone", "unit", "ns", "decimal"])
    if best.source.kind == "degrees" or best.numbers.order:
        used.update(["ns", "ew"])
    if options.value_role in options.given:
        used.add("decimal")
    for role in SETTINGS:
        if options.given.get(role, "none") != "none" and role not in used:
            raise ValueError(f"{role}= does not apply to these positions; leave it out")


def _skipped(sheet: Sheet, best: Located) -> dict[str, tuple[int, ...]]:
    table = sheet.table
    for row, reason in best.numbers.skipped.items():
        table.skip(sheet.numbers[row], reason)
    reasons = sorted(table.skipped, key=lambda reason: reason != NO_POSITION)
    return {reason: tuple(sorted(set(table.skipped[reason]))) for reason in reasons}


def _add_values(sheet: Sheet, best: Located, reading: Reading) -> None:
    role = sheet.options.value_role
    index = sheet.given_column(role)
    if index is None:
        raise MissingColumnError(_not_found(sheet, [sheet.options.given[role]]))
    reading.values = read_values(sheet, index, best.rows.tolist(), best.source.indices)
    reading.source += f", each with its {role} from column {sheet.title(index)}"


def _add_ids(sheet: Sheet, best: Located, column: ids.IdColumn, reading: Reading) -> None:
    options = sheet.options
    reading.ids = ids.read_ids(sheet[column.column], best.rows.tolist())
    # Plain metres come from a plan, and not from a GPS.
    is_on_earth = reading.geographic or reading.crs is not None
    reading.has_sure_ids = column.is_sure and (is_on_earth or "id" in options.given)
    if options.items != "stations" or reading.has_sure_ids:
        return
    if not is_on_earth and not column.is_sure:
        return
    wandering = ids.find_wandering(reading.points, reading.ids, reading.geographic)
    if wandering.positions >= ids.MANY:
        raise ValueError(
            f"{shown(wandering.plainest)} in column {sheet.title(column.column)} stands at "
            f"{counted(wandering.positions, 'position')} within {ids.WANDER} m; use "
            f"{options.advice(id=sheet.typed(column.column))} if that is one station, or "
            f"{options.advice(id='none')} if each position is one"
        )
