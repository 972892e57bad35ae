"""From the text that was typed for each option to the keywords of a library call."""

import dataclasses
import difflib
import logging
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from lambdaopt.cli import options
from lambdaopt.cli.declaring import SWITCH, WORD, Option
from lambdaopt.common.checks import shown

logger = logging.getLogger(__name__)


@dataclasses.dataclass
class GivenOptions:
    """What the user typed, as values by keyword. An option that was not typed is absent.

    `keywords` holds the options that have one value, and `over` those of ``--sweep``, each as a
    list or as a mapping from the labels of the rows to the values.
    """

    keywords: dict[str, Any]
    over: dict[str, list[object] | dict[object, object]]

    def __contains__(self, keyword: str) -> bool:
        return keyword in self.keywords or keyword in self.over

    def take(self, keyword: str) -> object:
        """Remove an option that is for the command line itself, and give its value or None."""
        return self.keywords.pop(keyword, None)

    def texts(self, keyword: str) -> list[str]:
        """All that was typed for an option that takes names, whether given or swept."""
        found = self.over.get(keyword, self.keywords.get(keyword, []))
        return [str(each) for each in found] if isinstance(found, list) else [str(found)]


def read_options(declared: Sequence[Option], texts: Mapping[str, Sequence[str]]) -> GivenOptions:
    """Read the texts, which are listed by each option's name in the order in which they came."""
    can_sweep = options.SWEEP in declared
    unswept = [option for option in declared if option.name in texts and option != options.SWEEP]
    swept = _swept_texts(declared, texts.get("sweep", []))
    for option in unswept:
        if option in swept:
            raise ValueError(
                f"{option.flag} is both given and swept; drop it, or its --sweep {_bare(option)}"
            )

    given = GivenOptions(keywords={}, over={})
    for option in unswept:
        given.keywords[option.keyword] = _value(option, texts[option.name], can_sweep)
    for option, items in swept.items():
        given.over[option.keyword] = [_swept_value(option, item) for item in items]
    if "radius" in given:
        _settle_radius(given)
    return given


def _value(option: Option, texts: Sequence[str], can_sweep: bool) -> object:
    if option.kind is SWITCH:
        return True
    if option.kind.adds_up:
        uses: list[Any] = [option.kind.read(option.flag, text) for text in texts]
        return [item for use in uses for item in use] if option.kind.is_one_list else uses
    if option.kind.is_single:
        for text in texts:
            _refuse_several(option, text, can_sweep)
    found = [option.kind.read(option.flag, text) for text in texts]
    if any(value != found[-1] for value in found[:-1]):
        logger.info(
            "%s is given more than once; the last one holds: %s", option.flag, shown(texts[-1])
        )
    return found[-1]


def _refuse_several(option: Option, text: str, can_sweep: bool) -> None:
    """A list or a range where one value belongs shows that a sweep was wanted."""
    is_range = ":" in text and option.kind is not WORD
    if "," not in text and not is_range:
        return
    problem = f"{option.flag} takes one value, not {shown(text)}"
    if not can_sweep:
        raise ValueError(f"{problem}; run this command once for each")
    fix = f"to try each, write --sweep {shlex.quote(f'{_bare(option)}={text}')}"
    if re.fullmatch(r"[1-9]\d{0,2}(,000)+", text):
        fix = f"write {text.replace(',', '')}, without commas"
    elif re.fullmatch(r"0,\d+", text):
        fix = f"write {text.replace(',', '.')} for a fraction, or {fix}"
    raise ValueError(f"{problem}; {fix}")


def _swept_texts(declared: Sequence[Option], sweeps: Sequence[str]) -> dict[Option, list[str]]:
    """For each option that a ``--sweep NAME=VALUES`` names, the text of each value."""
    by_name = {_bare(option): option for option in declared}
    found: dict[Option, list[str]] = {}
    for sweep in sweeps:
        name, _, values = (part.strip() for part in sweep.partition("="))
        name = name.removeprefix("--").replace("_", "-")
        if not values:
            raise ValueError(
                f"--sweep takes NAME=VALUES, such as slots=20,40,80, not {shown(sweep)}"
            )
        if name not in by_name:
            raise ValueError(_unknown_name(name, declared))
        option = by_name[name]
        if option.kind.split is None:
            raise ValueError(
                f"{option.flag} cannot be swept, since --sweep is for options that set one number "
                "or word; run the command once for each"
            )
        if option in found:
            raise ValueError(f"{name} is swept twice; list all of its values in one --sweep")
        found[option] = option.kind.split(f"--sweep {name}", values)
    return found


def _swept_value(option: Option, text: str) -> object:
    """One point's value. An option that takes a list gets one number at each point."""
    if option.kind.adds_up:
        return text
    value = option.kind.read(f"--sweep {_bare(option)}", text)
    if isinstance(value, list):
        [value] = value
        return int(value) if value.is_integer() else value
    return value


def _unknown_name(name: str, declared: Sequence[Option]) -> str:
    sweepable = [_bare(option) for option in declared if option.kind.split is not None]
    alike = difflib.get_close_matches(name, sweepable, n=1)
    advice = f"did you mean {alike[0]}?" if alike else f"choose one of {', '.join(sweepable)}"
    return f"this command has no option {shown(name)} to sweep; {advice}"


def _settle_radius(given: GivenOptions) -> None:
    """A radius is a share of the square's side, or with --sites a length that may need a unit."""
    is_swept = "radius" in given.over
    radii = list(given.over["radius"]) if is_swept else [given.keywords["radius"]]
    if "sites" in given:
        # The library takes a number for metres, but asks for the unit of a text where in doubt.
        lengths: dict[object, object] = {radius: _length_text(radius) for radius in radii}
        if is_swept:
            given.over["radius"] = lengths
        else:
            given.keywords["radius"] = lengths[radii[0]]
        return
    for radius in radii:
        if isinstance(radius, str) and "receptions" not in given:
            if radius.lower().endswith("m"):
                raise ValueError(f"--radius {radius} has a unit, which needs --sites")
            raise ValueError(f"--radius takes numbers such as 0.5, not {shown(radius)}")


def _length_text(radius: object) -> str:
    return str(radius).removesuffix(".0")


def _bare(option: Option) -> str:
    return option.flag.removeprefix("--")
