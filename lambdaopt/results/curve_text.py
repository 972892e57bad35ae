"""A simulated curve as text: a table of its points, and a few lines of findings."""

from collections.abc import Sequence

from lambdaopt.common import text
from lambdaopt.model.network import Network, summary_of
from lambdaopt.model.printing import printed
from lambdaopt.results.age import LeastAge, describe_age_interval, describe_least_age, format_age
from lambdaopt.results.classes import SimulatedClass
from lambdaopt.results.curve import Curve
from lambdaopt.results.run_text import describe_setting
from lambdaopt.simulation.estimates import MaxLoad, Point


def curve_text(curve: Curve) -> str:
    """The setting, the points and the findings of all users, and then those of each class."""
    tables = text.blocks(_points_table(curve), _ages_table(curve.points))
    everyone = _in_reading_order(curve, tables, findings_text(curve))
    if curve.classes:
        everyone = f"All users together:\n{everyone}"
    return text.blocks(
        describe_setting(curve, f"{printed(curve.distribution)} with "),
        everyone,
        *(_class_text(curve, each) for each in curve.classes or ()),
        _paragraphs(floor_remarks(curve)),
    )


def findings_text(curve: Curve) -> str:
    """The loads at the targets, the peak and the least age. A single load has none of them."""
    if _has_one_load(curve):
        return ""
    lines = _target_lines(curve, curve.max_loads)
    lines.append(f"Peak throughput: {_describe_peak(curve)}")
    lines += _least_age_lines(curve.points, curve.least_age)
    return _paragraphs(lines)


def age_remarks(curve: Curve) -> list[str]:
    """A sentence on why a finite population has no ages here, if it has none."""
    note = summary_of(curve.network).age_note()
    return [f"{note[0].upper()}{note[1:]}."] if note else []


def floor_remarks(curve: Curve) -> list[str]:
    """A sentence on what the points' error floor is, if they show one."""
    floors = [point.error_floor for point in curve.points]
    if curve.finite_plr or not isinstance(curve.network, Network) or set(floors) == {None}:
        return []
    sampled = "sampled " if curve.network.placement.cell_finder(1).is_sampled else ""
    sentence = f"The error floor is a {sampled}lower bound, and says nothing of the waterfall."
    if None in floors:
        sentence += " Where it is missing it takes longer; `lambdaopt predict` gives it."
    return [sentence]


def _class_text(curve: Curve, each: SimulatedClass) -> str:
    heading = (
        f"Class {each.name}, {100 * each.share:.4g}% of the users, {printed(each.distribution)}:"
    )
    losses = text.table(_point_rows(each.points, each.finite_plr))
    tables = text.blocks(losses, _ages_table(each.points))
    lines = []
    if not _has_one_load(curve):
        lines = _target_lines(curve, each.max_loads) + _least_age_lines(each.points, each.least_age)
    return f"{text.paragraph(heading)}\n{_in_reading_order(curve, tables, _paragraphs(lines))}"


def _in_reading_order(curve: Curve, tables: str, findings: str) -> str:
    """Whoever runs a real network wants its capacity first."""
    if _is_real(curve):
        return text.blocks(findings, tables)
    return text.blocks(tables, findings)


def _points_table(curve: Curve) -> str:
    rows = _point_rows(curve.points, curve.finite_plr)
    # Only a single station has exact values, and it leaves nobody uncovered.
    if not curve.finite_plr:
        _add_column(rows, "uncovered", [f"{point.uncovered:.3g}" for point in curve.points])
    return text.table(rows)


def _point_rows(points: Sequence[Point], exact_plr: Sequence[float] | None) -> list[list[str]]:
    rows = [["load", "users", "PLR", "95% interval", "throughput"]]
    rows += [_point_cells(point) for point in points]
    if exact_plr:
        _add_column(rows, "exact PLR", [f"{exact:.4g}" for exact in exact_plr])
    elif any(point.error_floor is not None for point in points):
        _add_column(rows, "floor", [text.number(point.error_floor, ".3g") for point in points])
    return rows


def _add_column(rows: list[list[str]], title: str, cells: Sequence[str]) -> None:
    for row, cell in zip(rows, [title, *cells], strict=True):
        row.append(cell)


def _point_cells(point: Point) -> list[str]:
    return [
        f"{point.load:.4g}",
        str(point.users),
        f"{point.plr:.4g}" if point.plr > 0 else f"< {point.plr_high:.3g}",
        text.interval(point.plr_low, point.plr_high),
        f"{point.throughput:.4g}",
    ]


def _ages_table(points: Sequence[Point]) -> str:
    """The update rates of a finite population, and the ages where there are any."""
    if all(point.update_rate is None for point in points):
        return ""
    rows = [["users", "update rate", "mean age (slots)", "95% interval"]]
    for point in points:
        interval = "-"
        if point.mean_age_low is not None:
            interval = describe_age_interval(point.mean_age_low, point.mean_age_high)
        rate = text.number(point.update_rate)
        rows.append([str(point.users), rate, format_age(point.mean_age), interval])
    if not _has_ages(points):
        rows = [row[:2] for row in rows]
    return text.table(rows)


def _target_lines(curve: Curve, max_loads: Sequence[MaxLoad]) -> list[str]:
    return [
        f"At PLR {found.target_plr:g}: {_describe_max_load(found, by_users=_is_real(curve))}"
        for found in max_loads
    ]


def _describe_max_load(found: MaxLoad, by_users: bool) -> str:
    if found.load is None:
        return str(found.reason)
    users = "1 user" if found.users == 1 else f"{found.users} users"
    if by_users:
        interval = text.interval(found.users_low, found.users_high, "d")
        return f"{users} per frame ({interval}), load {found.load:.4g}"
    interval = text.interval(found.load_low, found.load_high)
    return f"load {found.load:.4g} ({interval}), {users} per frame"


def _describe_peak(curve: Curve) -> str:
    if curve.peak_throughput is None:
        return "outside the loads simulated"
    interval = text.interval(curve.peak_throughput_low, curve.peak_throughput_high)
    return f"{curve.peak_throughput:.4g} ({interval}) at load {curve.peak_load:.4g}"


def _least_age_lines(points: Sequence[Point], least: LeastAge | None) -> list[str]:
    if least is not None:
        return [f"Least age: {describe_least_age(least)}"]
    if _has_ages(points):
        return ["Least age: at an end of the loads simulated, or beyond"]
    return []


def _has_ages(points: Sequence[Point]) -> bool:
    return any(point.mean_age_low is not None for point in points)


def _has_one_load(curve: Curve) -> bool:
    return len({point.users for point in curve.points}) == 1 and curve.peak_load is None


def _is_real(curve: Curve) -> bool:
    return summary_of(curve.network).placement.is_deployment


def _paragraphs(lines: Sequence[str]) -> str:
    return "\n".join(text.paragraph(line) for line in lines)
