"""The asymptotic formulas, for large networks and frames, under the keys that `predict` reports."""

import math

from lambdaopt.analysis import decoder_formulas
from lambdaopt.analysis.decoder_formulas import Formula
from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.tree import and_or_iterates, node_polynomial
from lambdaopt.common.checks import Floats
from lambdaopt.model import load_grid
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.prediction.request import PredictRequest

_ALOHA = DegreeDistribution("aloha")


def has_tree(decoder: str, single_station: bool) -> bool:
    """Whether a decoded user is cancelled wherever it is heard, as the and-or tree assumes."""
    reach = reach_of(decoder)
    return reach.across_slots and (single_station or reach.across_stations)


def default_loads(request: PredictRequest) -> list[float]:
    """Return round loads that pass the predicted peak, or end at the whole population."""
    top = _load_past_peak(request)
    population = request.traffic.population
    if population is None and request.setting.deployment is None:
        return load_grid.even_loads(top)
    users = load_grid.even_users(math.ceil(top * request.checks), request.checks, population)
    return [count / request.checks for count in users]


def _load_past_peak(request: PredictRequest) -> float:
    setting = request.setting
    if has_tree(request.decoder, request.single_station):
        tree = FixedPoints(request.distribution, setting.delta, setting.curve)
        load = tree.loads_around_peak(500)
        throughput = load * (1 - tree.plr(load))
        return 1.6 * float(load[throughput.argmax()])
    # A packet that is heard k times gets through until a check holds about 1 + ln k replicas.
    if setting.delta is None:
        replicas = request.distribution.mean_degree
        return (2.0 + math.log(replicas)) * setting.curve.scale / replicas
    return (2.0 + math.log1p(setting.delta)) * setting.curve.scale / setting.delta


def asymptotic_formulas(request: PredictRequest, load: Floats) -> list[dict[str, Formula]]:
    """Return the formulas for all users together, and then those for each class."""
    if request.setting.deployment is not None or request.why_no_slot_curve:
        # They know nothing of a real layout.
        return [{}] * (1 + len(request.class_distributions))
    everyone = _loss_of_missed_replicas(request, load, request.distribution)
    if has_tree(request.decoder, request.single_station):
        setting = request.setting
        tree = FixedPoints(request.distribution, setting.delta, setting.curve)
        meaning = "the largest load at which the and-or tree collects every covered user"
        everyone["threshold"] = Formula(everyone["plr"].kind, meaning, tree.threshold())
    everyone.update(_many_station_formulas(request, load))

    formulas = [everyone]
    for own in request.class_distributions:
        if own == request.distribution:
            formulas.append(everyone)
            continue
        of_class = _loss_of_missed_replicas(request, load, own)
        if "plr_lower_bound" in everyone:
            # With repeats, this bound is the uncovered share, which no distribution changes.
            of_class["plr_lower_bound"] = everyone["plr_lower_bound"]
        formulas.append(of_class)
    return formulas


def _loss_of_missed_replicas(
    request: PredictRequest, load: Floats, own: DegreeDistribution
) -> dict[str, Formula]:
    """The loss rate Γ(p) of users with their `own` distribution, where p is known.

    p is the probability that a check node does not decode a replica.
    It depends on the mixture alone.
    """
    setting = request.setting
    mixture = request.distribution
    reach = reach_of(request.decoder)
    # A receiver without rounds cancels within the slot, as non-cooperative decoding does not.
    slot_curve_holds = reach.across_stations or setting.receiver.has_rounds

    if has_tree(request.decoder, request.single_station):
        if request.single_station:
            kind = "exact"
            meaning = "density evolution, for asymptotically long frames"
        else:
            kind = "approximation"
            meaning = "the and-or tree, a heuristic that errs both ways"
        if request.steps is None:
            missed = FixedPoints(mixture, setting.delta, setting.curve).missed(load)
        else:
            iterates = and_or_iterates(
                mixture, load, delta=setting.delta, steps=request.steps, channel=setting.channel
            )
            missed = iterates.p[-1]
            meaning += f", after {request.steps} steps"
    elif request.single_station and slot_curve_holds:
        # Nothing is cancelled across slots, so a replica meets all Gλ others of its slot.
        kind = "exact"
        meaning = "for asymptotically long frames"
        missed = setting.curve(load * mixture.mean_degree)
    else:
        return {}
    return {"plr": Formula(kind, meaning, node_polynomial(own, missed, delta=setting.delta))}


def _many_station_formulas(request: PredictRequest, load: Floats) -> dict[str, Formula]:
    """The paper's closed forms and bounds, which are all for the plain collision channel."""
    delta = request.setting.delta
    reach = reach_of(request.decoder)
    if delta is None or not request.setting.receiver.plain:
        return {}
    if reach.across_slots:
        return decoder_formulas.temporal_formulas(request.distribution, load, delta)
    if request.distribution != _ALOHA:
        return {}
    if reach.across_stations:
        return decoder_formulas.spatial_formulas(load, delta)
    return decoder_formulas.noncooperative_formulas(load, delta)


def why_no_plr(request: PredictRequest) -> str:
    """Return why `asymptotic_formulas` has no loss rate, as a phrase that follows "no formula"."""
    if request.setting.deployment is not None:
        return "for a real network"
    decoding = f"for {request.decoder} decoding"
    if not request.setting.receiver.plain:
        return f"{decoding} with {request.setting.receiver}"
    if reach_of(request.decoder).across_slots:
        return f"{decoding} with many stations, only bounds"
    if request.distribution != _ALOHA:
        return f"{decoding} with repeats and many stations"
    return f"{decoding} at this delta, only bounds"


def is_plain_aloha_without_cancellation(request: PredictRequest) -> bool:
    """Whether this is the one case of many stations that has a formula for a finite network."""
    cancels = any(reach_of(request.decoder))
    return request.distribution == _ALOHA and request.setting.receiver.plain and not cancels
