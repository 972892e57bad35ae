"""Everything that users' programs may rely on. Run this module to record additions."""

import dataclasses
import inspect
import json
import re

import typer

import lambdaopt as lo
from lambdaopt.cli.main import app
from lambdaopt.model.channels import CHANNELS, Channel, Receiver
from tests.helpers import ROOT

RECORD = ROOT / "tests/data/public_api.json"
# How a channel answers the rest of the package is private, like the protocol that says so.
ANSWERS = {*dir(Channel), *Channel.__annotations__, *Receiver.__annotations__} - {"slot_curve"}


def parameters(function):
    """A keyword may move, but a parameter that can be given by position may not."""
    for index, each in enumerate(inspect.signature(function).parameters.values()):
        place = f" at {index}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        optional = each.kind is each.VAR_KEYWORD or each.default is not each.empty
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{each.name}{default}{place}" + " required" * (not optional)


def python_names():
    found = {}
    for name in lo.__all__:
        value = getattr(lo, name)
        found[name] = [*parameters(value)] if inspect.isfunction(value) else []
        if not inspect.isclass(value):
            continue
        if issubclass(value, Exception):
            found[name] = [base.__name__ for base in value.__mro__[1:-2]]
        elif issubclass(value, dict):
            found[name] = [*value.__annotations__]
        else:
            members = {member for member in dir(value) if not member.startswith("_")}
            if value in CHANNELS.values():
                members -= ANSWERS
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            found[name] = sorted(members | {f.name for f in fields if f.name[0] != "_"})
    for made in (
        lo.Collision,
        lo.DegreeDistribution,
        lo.Fading,
        lo.Network,
        lo.SearchSpace,
        lo.Solution,
    ):
        found[f"{made.__name__}()"] = [*parameters(made)]
    found["Optimizer.maximize"] = [*parameters(lo.Optimizer.maximize)]
    return found


def options(command, path="lambdaopt"):
    found = {
        path: [
            f"{each.opts[0]} required" if each.required else f"{each.opts[0]}={each.default}"
            for each in command.params
        ]
    }
    for name, child in getattr(command, "commands", {}).items():
        found |= options(child, f"{path} {name}")
    return found


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if not isinstance(value, dict) or path.endswith(("distribution", "kinds", "meanings")):
        return {path[1:]}
    return {key for name, item in value.items() for key in keys(item, f"{path}.{name}")}


def json_keys():
    small = lo.Network(stations=8, slots=8, delta=6)
    sites = lo.site_network([(0, 0), (5, 0)], radius=9, slots=8, channel="fading")
    finite = lo.Network(single_station=True, slots=8, population=40)
    classes = {"alarms": 0.1, "meters": 0.9}
    store = ROOT / "tests/data/store-v1.db"
    results = {
        "threshold": lo.threshold("x^2", delta=6),
        "optimize": (best := lo.optimize(delta=6)),
        "optimize --verify": lo.verify_optimum(best, small, frames=5),
        "table1": lo.table1(),
        "predict": lo.predict("x^2", delta=6),
        "simulate": lo.simulate("x^2", small, frames=5),
        "simulate --sites": lo.simulate("x^2", sites, users=4, frames=5),
        "verify": lo.verify("x^2", small, frames=5),
        "design": lo.design(small, budget=1, frames=50),
        "simulate --classes --population": lo.simulate(
            "x^2", finite, classes=classes, target_plr=0.2, frames=200
        ),
        "predict --classes --population": lo.predict(
            "x^2", single_station=True, slots=8, population=40, classes=classes
        ),
        "design --classes": lo.design(finite, classes=classes, target_plr=[0.1, 0.2], budget=1),
        "threshold --sweep": lo.sweep(lo.threshold, over={"delta": [6]}, distribution="x^2"),
        "rank-stations": lo.rank_stations("x^2", sites, users=4, add_sites=[(0, 5)], frames=5),
        "retries": lo.retries(
            "x^2", lo.Network(single_station=True), attempts=2, users=4, episodes=2
        ),
        "runs list": lo.list_runs(store),
        "runs export": lo.export_runs(store),
    }
    return {f"{name} --json": sorted(keys(found.to_dict())) for name, found in results.items()}


def current():
    return python_names() | options(typer.main.get_command(app)) | json_keys()


def broken(recorded, now):
    """What was removed or changed, and what has become required."""
    faults = [name for name in recorded if name not in now]
    for name in recorded.keys() & now.keys():
        # A default may become None, where the code must know that no value was given.
        kept = set(now[name])
        # What was required may become optional.
        kept |= {re.sub("=[^ ]*", "", item) + " required" for item in kept}
        changed = {
            item for item in recorded[name] if not {item, re.sub("=[^ ]*", "=None", item)} & kept
        }
        changed |= {item for item in set(now[name]) - set(recorded[name]) if "required" in item}
        faults += [f"{name}: {item}" for item in changed]
    return sorted(faults)


def merged(recorded, now):
    """The record with the additions. Nothing ever leaves it."""
    return {name: [*dict.fromkeys(recorded.get(name, []) + now[name])] for name in recorded | now}


if __name__ == "__main__":
    now = current()
    if faults := broken(json.loads(RECORD.read_text()), now):
        raise SystemExit("\n".join(["These would break users' programs:", *faults]))
    RECORD.write_text(json.dumps(merged(json.loads(RECORD.read_text()), now), indent=1) + "\n")
