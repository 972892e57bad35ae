"""A design as rows for tables and sweeps, and as curves for a plot."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from lambdaopt.common.records import Row, cells
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.chart import Chart, Series
from lambdaopt.results.classes import name_for_everyone
from lambdaopt.results.design_goals import view_of
from lambdaopt.simulation.estimates import Point

if TYPE_CHECKING:
    from lambdaopt.results.design import ClassDesign, Design


def comparison_rows(design: "Design", shared: Collection[str]) -> list[Row]:
    """Return a row for the design, each class and each baseline. All have the `shared` fields."""
    own = {key: value for key, value in cells(design).items() if key in shared}
    baselines = [cells(each) for each in design.baselines]
    if not design.classes:
        return [{"name": "design", **own}, *baselines]

    everyone = name_for_everyone(each.name for each in design.classes)
    return [
        {"name": "design", "class": everyone, **own},
        *({"name": "design", **_class_figures(each)} for each in design.classes),
        *({"class": everyone, **row} for row in baselines),
    ]


def main_figures(design: "Design") -> Row:
    """Return the distribution, the figure that its goal asks for, and its gain."""
    figures: Row = {"distribution": design.distribution}
    for key in view_of(design).keys:
        figures[key] = getattr(design, key)
    figures["mean_degree"] = design.mean_degree
    # The gain is least over the best baseline.
    gains = [each.gain for each in design.baselines if each.gain is not None]
    figures["gain"] = min(gains, default=None)
    return figures


def main_column(design: "Design") -> str:
    """Return the key of the figure that the design's goal asks for."""
    return view_of(design).main_column()


def sweep_rows(design: "Design") -> list[Row]:
    """Return the main figures, after a row for each class with the figures that are its own."""
    figures = main_figures(design)
    if not design.classes:
        return [figures]
    rows = []
    for each in design.classes:
        own = _class_figures(each)
        row: Row = {key: own[key] for key in ("class", "share", "target_plr")}
        row |= {key: own.get(key, value) for key, value in figures.items()}
        rows.append(row)
    everyone = name_for_everyone(each.name for each in design.classes)
    return [*rows, {"class": everyone, "share": 1.0, "target_plr": None, **figures}]


def _class_figures(each: "ClassDesign") -> Row:
    return {
        "class": each.name,
        "share": each.share,
        "target_plr": each.target_plr,
        "distribution": each.distribution,
        "mean_degree": each.distribution.mean_degree,
        "plr_at_max_users": each.plr_at_max_users,
        "plr_at_users": each.plr_at_users,
        "plr_at_users_low": each.plr_at_users_low,
        "plr_at_users_high": each.plr_at_users_high,
    }


def chart(design: "Design") -> Chart:
    """Return the curves to draw, with the targets and the given load."""
    series = _class_series(design) if design.classes else _series_by_distribution(design)
    return Chart(
        series=tuple(series),
        targets=() if design.target_plr is None else (design.target_plr,),
        given_load=None if design.users is None else design.users / design.network.checks,
    )


def _series_by_distribution(design: "Design") -> list[Series]:
    """Return one curve for each distribution, with all of its names."""
    points = {design.distribution: design.points}
    names = {design.distribution: ["design"]}
    for each in design.baselines:
        points.setdefault(each.distribution, each.points)
        own_names = names.setdefault(each.distribution, [])
        # The legend shows the polynomial anyway.
        if each.name != str(each.distribution):
            own_names.append(each.name)
    return [_series(design, ", ".join(names[each]), each, points[each]) for each in points]


def _class_series(design: "Design") -> list[Series]:
    """Return the curves of each class, of all together, and of one distribution for all."""
    series = [
        Series(
            name=each.name,
            distribution=each.distribution,
            points=each.points,
            network=design.network.to_dict(),
            decoder=design.decoder,
            max_rounds=design.max_rounds,
            mixture=design.distribution,
            share=each.share,
            target_plr=each.target_plr,
        )
        for each in design.classes or ()
    ]
    everyone = name_for_everyone(each.name for each in design.classes or ())
    series.append(_series(design, everyone, design.distribution, design.points))
    for each in design.baselines[:1]:
        series.append(_series(design, each.name, each.distribution, each.points))
    return series


def _series(
    design: "Design", name: str, distribution: DegreeDistribution, points: tuple[Point, ...]
) -> Series:
    return Series(
        name=name,
        distribution=distribution,
        points=points,
        network=design.network.to_dict(),
        decoder=design.decoder,
        max_rounds=design.max_rounds,
    )
