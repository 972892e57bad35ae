"""Where results go: standard output, and files that are checked before any work."""

import dataclasses
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import lambdaopt as lo
from lambdaopt.cli.given_options import GivenOptions
from lambdaopt.common.output_files import check_writable, is_stream
from lambdaopt.common.records import Result
from lambdaopt.files.paths import files_in
from lambdaopt.plots.formats import check_format

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Output:
    """The options --json, --csv, --latex, --plot and --map."""

    json: bool
    csv: Path | None
    latex: Path | None
    plot: Path | None
    map: Path | None

    @classmethod
    def taken_from(cls, given: GivenOptions) -> "Output":
        return cls(
            json=bool(given.take("json")),
            csv=_path(given.take("csv")),
            latex=_path(given.take("latex")),
            plot=_path(given.take("plot")),
            map=_path(given.take("map")),
        )

    def check(self, inputs: Sequence[str], stores: Sequence[str] = ()) -> None:
        """Refuse a file that cannot be written, or that would overwrite another of this run's."""
        for figure in (self.plot, self.map):
            if figure is not None:
                check_format(figure)
        outputs = [path for path in (self.csv, self.latex, self.plot, self.map) if path is not None]
        folders = [Path(name) for name in inputs if os.path.isdir(name)]
        taken = [Path(name) for name in inputs]
        # A pipe or a device takes one output after another, and holds nothing that could be lost.
        files = [path for path in outputs if not is_stream(path)]
        for path in [*map(Path, stores), *files]:
            if any(_is_same_file(path, other) for other in taken):
                raise ValueError(
                    f"{path} is named twice, and would be overwritten; pick another name"
                )
            for folder in folders:
                _check_outside(path, folder)
            taken.append(path)
        for path in outputs:
            _check_writable(path)

    def show(self, result: Result) -> None:
        """Print the result and write its files. If Ctrl-C cut it short, raise that again."""
        # The result is printed first, so that a failing disk cannot lose it.
        try:
            print(result.to_json() if self.json else result, flush=True)
        except BrokenPipeError:
            # A reader such as `head` has seen enough. The files are still wanted.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        finally:
            self._write(result)
        if getattr(result, "stopped_by", None) == "interrupt":
            raise KeyboardInterrupt

    def _write(self, result: Result) -> None:
        if self.csv is not None:
            with writing(self.csv):
                result.to_csv(self.csv)
        if self.latex is not None:
            with writing(self.latex):
                result.to_latex(self.latex)
        if self.plot is not None:
            with writing(self.plot):
                lo.save_plot(result, self.plot)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """A file that fails must not cost the others, so its error is kept for the end."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error).strip() or type(error).__name__
        logger.error("cannot write %s: %s", path, cause.splitlines()[0])


def _path(name: object) -> Path | None:
    return None if name is None else Path(str(name))


def _check_outside(path: Path, folder: Path) -> None:
    """Refuse a file that is read from the folder, and warn of one that will be next time."""
    if os.path.exists(path):
        if any(_is_same_file(path, file) for file in files_in([folder])):
            raise ValueError(
                f"{path} is an input, as it is in the folder {folder}, and would be overwritten; "
                "pick a name outside that folder"
            )
    elif Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
        logger.info("%s will be in the folder %s; move it before that is read again", path, folder)


def _is_same_file(first: Path, second: Path) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)


def _check_writable(path: Path) -> None:
    try:
        check_writable(path)
    except OSError as error:
        raise ValueError(f"cannot write to {path}: {error.strerror}; pick another path") from None
