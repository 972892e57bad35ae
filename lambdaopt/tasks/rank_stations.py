"""Which station's failure costs most, and which candidate site helps most."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Unpack

from lambdaopt.common.task import task
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.measuring.run_record import checked_network, note_unused_run, record_fields
from lambdaopt.measuring.same_frames import on_same_frames
from lambdaopt.model import load_grid
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network, keywords_of
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.sites import Layout
from lambdaopt.model.placements.what_if import AddedSites, WhatIf
from lambdaopt.results.station_ranking import Place, RankedSite, RankedStation, StationRanking
from lambdaopt.running.options import RunOptions, Settings, settings_of
from lambdaopt.running.runner import open_runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from lambdaopt.files.paths import FilePaths
    from lambdaopt.files.sites import Sites

MAX_CASES = 500

# Shares are differences of sums, which leave rounding errors beyond this many decimals.
_DECIMALS = 12


@dataclasses.dataclass(frozen=True)
class RankingRequest:
    """The arguments of `rank_stations`, checked. `job` simulates the network as it is."""

    job: Job
    layout: Layout | Receptions
    working: list[int]
    candidates: list[AddedSites]
    settings: Settings

    def failure(self, station: int) -> WhatIf:
        """The network's what-if, with one more station down."""
        what_if = self.layout.what_if
        return dataclasses.replace(what_if, down=what_if.down | {station})

    def addition(self, site: AddedSites) -> WhatIf:
        """The network's what-if, with one more site."""
        what_if = self.layout.what_if
        added = site if what_if.added is None else what_if.added + site
        return dataclasses.replace(what_if, added=added)

    def job_of(self, what_if: WhatIf) -> Job:
        """The job of one case."""
        keywords = keywords_of(self.job.network)
        keywords["layout"] = self.layout.changed(what_if)
        return dataclasses.replace(self.job, network=Network(**keywords))


def _ranked(request: RankingRequest) -> StationRanking:
    network = request.job.network
    settings = request.settings
    note_unused_run(network, settings)
    # The failure of the only station needs no simulation.
    failures = request.working if len(request.working) > 1 else []
    cases = [
        request.layout.what_if,
        *map(request.failure, failures),
        *map(request.addition, request.candidates),
    ]
    jobs = [functools.partial(request.job_of, case) for case in cases]
    with open_runner(settings) as runner:
        estimates, stopped_by = on_same_frames(runner, jobs, settings)

    as_it_is, *others = estimates
    without = dict(zip(failures, others, strict=False))
    stations = [_station(request, station, without.get(station)) for station in request.working]
    candidates = map(_candidate, request.candidates, others[len(failures) :])
    point = as_it_is.point(request.job.most)
    return StationRanking(
        distribution=request.job.distribution,
        load=point.load,
        users=point.users,
        frames=min(each.counts.frames for each in estimates),
        plr=point.plr,
        plr_low=point.plr_low,
        plr_high=point.plr_high,
        stations=tuple(sorted(stations, key=lambda each: (-each.plr_without, each.name))),
        candidates=tuple(sorted(candidates, key=lambda each: (each.plr_with, each.name))),
        **record_fields(network, settings, stopped_by),
    )


@task(_ranked)
@refusing_loose_parts
def rank_stations(
    distribution: DistributionLike,
    network: Network,
    *,
    load: float | None = None,
    users: int | None = None,
    add_sites: "Sites | FilePaths | ArrayLike | None" = None,
    **options: Unpack[RunOptions],
) -> RankingRequest:
    """Find which station's failure costs most, and which candidate site helps most.

    It simulates the network as it is, then with each station down in turn, and with each candidate
    added in turn. All cases meet the same users on the same frames. Ctrl-C returns the results so
    far.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution.
    network : Network
        A network from `site_network` or `measured_network`, with any what-if.
    load : float, optional
        The load, which is rounded to whole users.
    users : int, optional
        The users per frame, in place of `load`.
    add_sites : path, list of paths, Sites or array_like, optional
        The candidate sites, in any form that `site_network` takes. They are no part of the network,
        and need a station list whose stations all cooperate.
    **options
        See `RunOptions`. `frames` is for each case, and `max_time` for all together. Without
        `frames`, the run goes on until the loss rate of every case has the `precision`.

    Returns
    -------
    StationRanking
        The stations, the costliest failure first, and the candidates, the most useful first.

    Raises
    ------
    ValueError
        If the stations are random, there is not exactly one load, or the stations and the
        candidates are more than 500.
    RunError
        If the cluster fails before there is any result.

    Examples
    --------
    >>> from lambdaopt import site_network
    >>> network = site_network([(0, 0), (500, 0), (3000, 0)], radius="1km", slots=20)
    >>> ranking = rank_stations("x^2", network, users=10, frames=2000)
    >>> worst = ranking.stations[0]
    >>> worst.name, round(worst.heard_alone, 2), round(worst.plr_without, 1)
    ('3', 0.43, 0.4)
    """
    layout = checked_network(network).layout
    if layout is None:
        raise ValueError("only real stations can be ranked; give --sites or --receptions")
    settings = settings_of(options)
    counts = load_grid.checked_users(network, load, users)
    if counts is None or len(counts) > 1:
        raise ValueError("a ranking needs one load; give --users or --load")

    stations = len(layout.what_if.all_names(layout.names).shown)
    working = [station for station in range(stations) if station not in layout.what_if.down]
    _check_cases(len(working))
    candidates = []
    if add_sites is not None:
        from lambdaopt.files.added_sites import read_added_sites

        if layout.groups is not None:
            raise ValueError(
                "a candidate of --add-sites belongs to no group of --cooperate; drop one of the "
                "two, or try the site with simulate --add-sites, and name it in a group"
            )
        sites = read_added_sites(add_sites, layout)
        _check_cases(len(working) + len(sites.radii))
        candidates = [sites.only(site) for site in range(len(sites.radii))]
    job = settings.job(network, DegreeDistribution(distribution), counts)
    return RankingRequest(job, layout, working, candidates, settings)


def _check_cases(cases: int) -> None:
    if cases > MAX_CASES:
        raise ValueError(
            f"{cases:,} stations and candidates are more than the {MAX_CASES} that a ranking "
            "takes; try those that matter with simulate --without NAME, or --sweep without=A,B"
        )


def _station(request: RankingRequest, station: int, without: Estimates | None) -> RankedStation:
    """What a station hears is what the network stops hearing when it fails."""
    layout = request.layout
    if without is None:
        hearing, covered, loss = 0.0, 0.0, (1.0, 1.0, 1.0)
    else:
        rest = layout.changed(request.failure(station))
        hearing, covered, loss = rest.delta, rest.covered_share, _loss(without)
    place: Place | None = None
    if isinstance(layout, Layout):
        place = tuple(layout.all_stations().positions[station].tolist())
    return RankedStation(
        layout.what_if.all_names(layout.names).shown[station],
        round(layout.delta - hearing, _DECIMALS),
        round(layout.covered_share - covered, _DECIMALS),
        *loss,
        place,
    )


def _candidate(site: AddedSites, estimates: Estimates) -> RankedSite:
    return RankedSite(site.names.shown[0], *_loss(estimates), tuple(site.positions[0].tolist()))


def _loss(estimates: Estimates) -> tuple[float, float, float]:
    point = estimates.point(estimates.most)
    return point.plr, point.plr_low, point.plr_high
