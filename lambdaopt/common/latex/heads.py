"""What a LaTeX table calls its columns: short, with the paper's symbols."""

import re
from collections.abc import Sequence

from lambdaopt.common.columns import Row, columns_of, filled_columns
from lambdaopt.common.latex.rounding import number
from lambdaopt.common.latex.words import escaped

_HEADS = {
    "area_km2": "Area (km$^2$)",
    "at_plr": "At PLR",
    "attempts": "Attempts",
    "backoff": "Back-off",
    "carriers": "Carriers",
    "channel": "Channel",
    "class": "Class",
    "converse_bound": "Converse bound",
    "decoder": "Decoder",
    "delta": r"$\delta$",
    "distribution": r"$\Lambda(x)$",
    "erasure": r"$\varepsilon$",
    "error_floor": "Error floor",
    "exact_threshold": r"$G^\bullet$, no grid",
    "fallback": "Fell back to",
    "fewest_users": "Fewest users",
    "finite_plr": "Exact PLR",
    "frames": "Frames",
    "gain": "Gain",
    "heard": "Heard",
    "heard_alone": "Heard alone",
    "job": "Job",
    "least_age": "Least age",
    "least_age_update_rate": r"At rate $\rho$",
    "load": "Load $G$",
    "loads": "Load $G$",
    "lost": "Lost",
    "max_degree": "Largest degree",
    "max_load": "Largest load",
    "max_mean_degree": r"Cap on $\lambda$",
    "max_terms": "Most terms",
    "max_users": "Most users",
    "max_users_after_jam": "After a jam",
    "mean_age": "Mean age",
    "mean_attempts": "Attempts",
    "mean_degree": "Mean degree",
    "mean_delay": "Delay",
    "most_users": "Most users",
    "multipacket": "$K$",
    "name": "Name",
    "paper_distribution": r"Published $\Lambda(x)$",
    "paper_threshold": r"Its $G^\bullet$",
    "peak_load": "Peak load",
    "peak_throughput": "Peak throughput",
    "peak_users": "Peak users",
    "plr": "PLR",
    "plr_after_jam": "PLR after a jam",
    "plr_at_max_users": "PLR there",
    "plr_at_users": "PLR",
    "plr_floor": "Least PLR",
    "plr_lower_bound": "PLR at least",
    "plr_upper_bound": "PLR at most",
    "plr_with": "PLR with it",
    "plr_without": "PLR without it",
    "population": "Devices",
    "radius": "Radius",
    "resolution": "Resolution",
    "round": "Round",
    "share": "Share",
    "sinr": "SINR",
    "slots": "Slots",
    "snr": "SNR",
    "stability_bound": "Stability bound",
    "stations": "Stations",
    "table": "Table of degrees",
    "target_plr": "Target PLR",
    "threshold": r"Estimate $G^\bullet$",
    "throughput": "Throughput",
    "uncovered": "Uncovered",
    "update_rate": r"Rate $\rho$",
    "update_rates": r"Rate $\rho$",
    "upper_bound": "Upper bound",
    "user": "User",
    "users": "Users",
    "without": "Without",
}
_WEIGHT = re.compile(r"weight_(\d+)")
_AT_TARGET = re.compile(r"max_(load|users)(_after_jam)?_at_(\d+\.?\d*(?:e-\d+)?)")


def heads_of(columns: Sequence[str], rows: Sequence[Row], targets: Sequence[float]) -> list[str]:
    """The heads of these columns of the rows. `targets` are the loss rates that all are for."""
    special = {}
    if len(targets) == 1:
        special = {name: _head(f"{name}_at_{targets[0]:g}") for name in ("max_load", "max_users")}
    if "plr_lower_bound" in columns_of(rows):  # A prediction's, which no finite frame has.
        special["plr"] = "Asymptotic PLR"
    if "finite_plr_lower_bound" in filled_columns(rows):
        special["finite_plr"] = "PLR off the border"
    return [special.get(name) or _head(name) for name in columns]


def _head(column: str) -> str:
    """A column that is the user's own keeps its name."""
    if weight := _WEIGHT.fullmatch(column):
        return rf"$\Lambda_{{{weight[1]}}}$"
    if at_target := _AT_TARGET.fullmatch(column):
        quantity = "$G$" if at_target[1] == "load" else "Users"
        head = f"{quantity} at PLR ${number(float(at_target[3]))}$"
        return f"{head} after a jam" if at_target[2] else head
    return _HEADS.get(column) or escaped(column)
