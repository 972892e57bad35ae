"""What every result shares: frozen fields that are its JSON keys, and views of its rows."""

import dataclasses
import enum
import json
import math
import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, dataclass_transform

import numpy as np

from lambdaopt._version import __version__
from lambdaopt.common import checks, tables, text
from lambdaopt.common.checks import Floats
from lambdaopt.common.columns import Row as Row
from lambdaopt.common.columns import columns_of, filled_columns, reason_in, subject_of
from lambdaopt.common.output_files import write_whole

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")

_MOST_REPR_LINES = 3
_MOST_COLUMNS = 1000


class Plot(enum.Enum):
    """The standard figures. A result names its own, and `save_plot` draws it."""

    THRESHOLD = enum.auto()
    CURVES = enum.auto()  # loss rate and throughput against the load, beside any prediction
    DESIGN = enum.auto()  # the same panels for a design and its baselines, with no prediction
    MAP = enum.auto()
    STATIONS = enum.auto()
    SWEEP = enum.auto()
    RETRIES = enum.auto()


@dataclass_transform(frozen_default=True, kw_only_default=True)
def result(cls: type[T]) -> type[T]:
    """Make a class a frozen dataclass of keywords, which keeps the short repr of `Result`."""
    return dataclasses.dataclass(frozen=True, kw_only=True, repr=False)(cls)


@result
class Result:
    """The base of all results.

    A subclass defines ``__str__`` as the text that its command prints, and overrides the private
    methods below. The CSV, pandas, LaTeX, HTML, the repr and a sweep's rows come from those.

    Attributes
    ----------
    version : str
        The version of lambdaopt that made the result.
    """

    version: str = __version__

    _plot: ClassVar[Plot | None] = None

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns
        -------
        dict
            What ``--json`` prints. A missing or infinite value is None.
        """
        return _plain_fields(self)

    def to_json(self) -> str:
        """Give the result as strict JSON.

        Returns
        -------
        str
            The text that ``--json`` prints.
        """
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the result's main table, as ``--csv`` does.

        A missing value is an empty cell. Text that a spreadsheet would run as a formula, such as
        ``=1+1``, gets an apostrophe before it.

        Parameters
        ----------
        path : str or path
            The file to write, in UTF-8. It is replaced whole or not at all.

        Raises
        ------
        OSError
            If the file cannot be written.
        """
        tables.write_csv(self._rows(), path)

    def to_pandas(self) -> "pandas.DataFrame":
        """Give the table that `to_csv` writes as a data frame.

        Returns
        -------
        pandas.DataFrame
            Numbers are numbers, with NaN for a missing one. A distribution is text that
            `DegreeDistribution` reads back exactly.
        """
        return tables.data_frame(self._rows())

    def to_latex(
        self, path: str | os.PathLike[str] | None = None, *, columns: Iterable[str] | None = None
    ) -> str:
        """Give the result's table as LaTeX, as ``--latex`` does.

        It is a ``tabular`` that needs only the package booktabs. A distribution is mathematics, and
        your own text stays text. A simulated value has its 95% interval, and is rounded to the
        digits that this supports. Comments above the table hold the setting and the notes.

        Parameters
        ----------
        path : str or path, optional
            A file to write it to, in UTF-8. It is replaced whole or not at all.
        columns : iterable of str, optional
            The columns to print, by their names in `to_pandas`. The default is the main ones.

        Returns
        -------
        str
            The table.

        Raises
        ------
        ValueError
            If there is no such column.
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> import lambdaopt as lo
        >>> table = lo.optimize(delta=3).to_latex(columns=["delta", "distribution", "threshold"])
        >>> print(table.splitlines()[-3])
        $3$ & $x^{2}$ & $0.7041$ \\\\
        """
        chosen = None if columns is None else checks.several("columns", columns, _MOST_COLUMNS)
        table = self._latex(chosen)
        if path is not None:
            write_whole(path, table.encode("utf-8"))
        return table

    def _rows(self) -> list[Row]:
        """The main table, which `to_csv` writes."""
        return [cells(self)]

    def _main_figures(self) -> Row:
        """What was found, in one row, under the keys of the JSON and the most important first.

        Beside a value that is missing, such as `max_load`, the key `max_load_reason` says why.
        """
        return {}

    def _main_column(self) -> str | None:
        """The key of the value that a plot draws; `_low` and `_high` name its interval."""
        return None

    def _answer_columns(self) -> Sequence[str]:
        """The keys of the values that were asked for. A sweep keeps them even if they are empty."""
        main = self._main_column()
        return () if main is None else (main,)

    def _targets(self) -> tuple[float, ...]:
        """The loss rates that its values are for: a threshold's, a design's or a curve's."""
        own = getattr(self, "candidates", None) or ()
        curve = own[0] if own and isinstance(own[0], Result) else self
        parts = [self, *getattr(curve, "max_loads", ()), *(getattr(self, "classes", None) or ())]
        found = [getattr(part, "target_plr", None) for part in parts]
        targets = [target for target in found if target is not None]
        return tuple(dict.fromkeys(targets or filter(None, [getattr(self, "at_plr", None)])))

    def _latex_rows(self) -> list[Row]:
        """The table that is worth printing, if that is not the main one."""
        return self._rows()

    def _latex_columns(self) -> Sequence[str]:
        """The keys that are worth printing, in order, of `_latex_rows` and of `_sweep_rows` alike.

        A table leaves out those that it lacks or has no value for, and adds the intervals itself.
        """
        rows = self._latex_rows()
        figures = self._main_figures()
        return [*figures] if figures and len(rows) == 1 else columns_of([*rows, figures])

    def _latex(self, chosen: Sequence[str] | None) -> str:
        from lambdaopt.common.latex.table import latex_table

        rows = self._latex_rows()
        if chosen is not None and not set(chosen) <= set(columns_of(rows)):
            rows = self._rows()
        columns = printed_columns(rows, chosen, usual=self._latex_columns())
        comments = dict.fromkeys([*self._remarks(), *self._cautions()])
        return latex_table(rows, columns, comments, self._targets())

    def _sweep_rows(self) -> list[Row]:
        """Its rows in a sweep: the main values, or one row for each load and class."""
        figures = self._main_figures()
        return [figures] if figures else self._rows()

    def _remarks(self) -> tuple[str, ...]:
        """Sentences that belong beside the table: the setting, and what kind of value it holds."""
        return ()

    def _cautions(self) -> tuple[str, ...]:
        """Sentences without which its values could mislead, so that a sweep must repeat them."""
        return tuple(getattr(self, "notes", ()))

    def _repr_html_(self) -> str:
        notes = dict.fromkeys([*self._remarks(), *self._cautions()])
        return tables.html_page(type(self).__name__, self._rows(), notes)

    def __repr__(self) -> str:
        figures = [
            f"{name}={tables.brief(value)}"
            for name, value in self._main_figures().items()
            if value is not None and not name.endswith(("_low", "_high", "_reason"))
        ]
        summary = ", ".join(figures) or text.counted(len(self._rows()), "row")
        return textwrap.fill(
            f"<{type(self).__name__}: {summary}>",
            text.WIDTH,
            subsequent_indent=" ",
            break_on_hyphens=False,
            max_lines=_MOST_REPR_LINES,
            placeholder=" ...>",
        )


def printed_columns(
    rows: Sequence[Row], chosen: Sequence[str] | None, usual: Iterable[str]
) -> list[str]:
    """The columns that the user has `chosen`, or else the `usual` ones that say something."""
    known = columns_of(rows)
    if chosen is not None:
        return [checks.one_of("column", name, known) for name in chosen]
    filled = filled_columns(rows)
    return [
        name
        for name in dict.fromkeys(usual)
        if subject_of(name, known) == name
        and (name in filled or any(reason_in(row, name) for row in rows))
    ]


def cells(record: object) -> Row:
    """The fields of a dataclass that fit in a spreadsheet cell."""
    return {
        name: value
        for name, value in _public_fields(record).items()
        if not isinstance(value, tuple | dict) and not dataclasses.is_dataclass(value)
    }


def column(records: Iterable[object], name: str) -> Floats:
    """One field of each record as an array, with NaN for None."""
    return np.array([getattr(record, name) for record in records], dtype=float)


def plain(value: object) -> Any:
    """The value as strict JSON data. An object that JSON has no form for becomes its text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, type):
        return value.__name__
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return _plain_fields(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list | range):
        return [plain(item) for item in value]
    return str(value)


def _plain_fields(record: object) -> dict[str, Any]:
    return {name: plain(value) for name, value in _public_fields(record).items()}


def _public_fields(record: object) -> dict[str, object]:
    assert dataclasses.is_dataclass(record)
    names = [field.name for field in dataclasses.fields(record)]
    return {name: getattr(record, name) for name in names if not name.startswith("_")}
