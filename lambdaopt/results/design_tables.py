"""A design as rows for tables and sweeps, and as curves for a plot."""

from lambdaopt.common.records import Row, cells
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.chart import Chart, Series
from lambdaopt.results.classes import name_for_everyone
from lambdaopt.results.design_data import ClassDesign, DesignData, Measured, fallback
from lambdaopt.results.design_goals import view_of
from lambdaopt.simulation.estimates import Point


def comparison_rows(design: DesignData) -> list[Row]:
    """Return a row for the design, for each class and for each baseline."""
    shared = Measured.__dataclass_fields__
    own = {key: value for key, value in cells(design).items() if key in shared}
    own |= _table(design.table) | _reason(design, design)
    baselines = [cells(each) | _reason(design, each) for each in design.baselines]
    if not design.classes:
        return [{"name": "design", **own}, *baselines]

    everyone = name_for_everyone(each.name for each in design.classes)
    return [
        {"name": "design", "class": everyone, **own},
        *({"name": "design", **_class_figures(each)} for each in design.classes),
        *({"class": everyone, **row} for row in baselines),
    ]


def main_figures(design: DesignData) -> Row:
    """Return the distribution, the value that its goal asks for, and its gain."""
    figures: Row = {"distribution": design.distribution}
    for key in view_of(design).keys:
        figures[key] = getattr(design, key)
    figures["mean_degree"] = design.mean_degree
    # The gain is least over the best baseline.
    gains = [each.gain for each in design.baselines if each.gain is not None]
    figures["gain"] = min(gains, default=None)
    figures |= {"improved": design.improved, "fallback": fallback(design)}
    return figures | _table(design.table) | _reason(design, design)


def latex_columns(design: DesignData) -> list[str]:
    """Return the keys that are worth printing. Those that a table lacks are skipped."""
    keys = ["name", "class", "target_plr", "distribution", view_of(design).main_column()]
    keys += ["max_users", "plr_at_users"]
    if design.evaluation == "exact":
        keys.append("plr_at_max_users")  # A simulated one has no interval to round it by.
    return list(dict.fromkeys([*keys, "mean_degree", "gain", "fallback", "table"]))


def _table(table: tuple[int, ...] | None) -> Row:
    return {} if table is None else {"table": " ".join(map(str, table))}


def _reason(design: DesignData, measured: Measured) -> Row:
    """Return why the design or a baseline lacks the goal's value, if it does."""
    view = view_of(design)
    key = view.main_column()
    return {f"{key}_reason": view.why_missing} if getattr(measured, key) is None else {}


def sweep_rows(design: DesignData) -> list[Row]:
    """Return the main values, after a row for each class with the values that are its own."""
    figures = main_figures(design)
    if not design.classes:
        return [figures]
    rows = []
    for each in design.classes:
        own = _class_figures(each)
        row: Row = {key: own[key] for key in ("class", "share", "target_plr")}
        row |= {key: own.get(key, value) for key, value in figures.items()}
        rows.append(row | _table(each.table))
    everyone = name_for_everyone(each.name for each in design.classes)
    return [*rows, {"class": everyone, "share": 1.0, "target_plr": None, **figures}]


def _class_figures(each: ClassDesign) -> Row:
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
        **_table(each.table),
    }


def chart(design: DesignData) -> Chart:
    """Return the curves to draw, with the targets and the given load."""
    series = _class_series(design) if design.classes else _series_by_distribution(design)
    return Chart(
        series=tuple(series),
        targets=() if design.target_plr is None else (design.target_plr,),
        given_load=None if design.users is None else design.users / design.network.checks,
    )


def _series_by_distribution(design: DesignData) -> list[Series]:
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


def _class_series(design: DesignData) -> list[Series]:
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
    design: DesignData, name: str, distribution: DegreeDistribution, points: tuple[Point, ...]
) -> Series:
    return Series(
        name=name,
        distribution=distribution,
        points=points,
        network=design.network.to_dict(),
        decoder=design.decoder,
        max_rounds=design.max_rounds,
    )
