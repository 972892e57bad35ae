"""Where results go: standard output, and files that are checked before any work."""

import dataclasses
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import lambdaopt as lo
from lambdaopt.cli.options import option
from lambdaopt.plots.saving import check_format
from lambdaopt.tasks.loss_map import check_mappable

logger = logging.getLogger(__name__)

Json = Annotated[bool, Option("--json", help="Print one JSON object instead of the table.")]


@dataclasses.dataclass
class TableOutput:
    json: Json = False
    csv: Annotated[Path | None, option("FILE", "Also write the table as CSV.")] = None

    def _files(self) -> list[Path]:
        return [value for value in vars(self).values() if isinstance(value, Path)]

    def check(self, *inputs: Path | str | None) -> None:
        """Refuse a file that cannot be written, or that would overwrite another of this run's."""
        taken = {os.path.realpath(path) for path in inputs if path}
        for path in self._files():
            if path != self.csv:
                check_format(path)
            if os.path.realpath(path) in taken:
                raise ValueError(
                    f"{path} is named twice, and would be overwritten; pick another name"
                )
            taken.add(os.path.realpath(path))
            _check_writable(path)

    def show(self, result: Any) -> None:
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

    def _write(self, result: Any) -> None:
        if self.csv:
            with _writing(self.csv):
                result.to_csv(self.csv)


@dataclasses.dataclass
class Output(TableOutput):
    plot: Annotated[Path | None, option("FILE", "Also draw a figure: .png, .pdf or .svg.")] = None

    def _write(self, result: Any) -> None:
        super()._write(result)
        if self.plot:
            with _writing(self.plot):
                lo.save_plot(result, self.plot)


@dataclasses.dataclass
class MapOutput(Output):
    map: Annotated[Path | None, option("FILE", "Also draw the loss rate across the area.")] = None

    def mappable(self, network: lo.Network) -> lo.Network:
        """The network, unless a map is wanted that it cannot give."""
        if self.map:
            check_mappable(network)
        return network

    def draw_map(self, curve: Any, users: int, options: dict[str, Any]) -> None:
        """Simulate the map of a curve's distribution and network, at this many users."""
        if self.map:
            logger.info("mapping the losses at %d users per frame", users)
            found = lo.loss_map(curve.distribution, curve.network, users=users, **options)
            with _writing(self.map):
                lo.save_plot(found, self.map)
            if found.stopped_by == "interrupt":
                raise KeyboardInterrupt


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """A file that fails must not cost the others, so its error is kept for the end."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error).strip() or type(error).__name__
        logger.error("cannot write %s: %s", path, cause.splitlines()[0])


def _check_writable(path: Path) -> None:
    if path.is_fifo():
        return  # Opening and closing a pipe would end its reader.
    existed = os.path.lexists(path)
    try:
        path.open("ab").close()
    except OSError as error:
        raise ValueError(f"cannot write to {path}: {error.strerror}; pick another path") from None
    if not existed:
        path.unlink()
