"""A prediction as the text that `lambdaopt predict` prints."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lambdaopt.common import text
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.printing import printed
from lambdaopt.model.traffic import checked_traffic
from lambdaopt.results.age import describe_least_age, format_age
from lambdaopt.results.prediction_tables import Group, groups

if TYPE_CHECKING:
    from lambdaopt.results.prediction import PredictedPoint, Prediction

_FIGURE_TITLES = {
    "threshold": "Threshold",
    "threshold_lower_bound": "True threshold, at least",
    "slope": "Slope of the PLR at load 0",
    "slope_lower_bound": "Slope of the PLR at load 0, at least",
}
_COLUMN_TITLES = {
    "load": "load",
    "plr": "PLR",
    "throughput": "throughput",
    "plr_lower_bound": "at least",
    "plr_upper_bound": "at most",
    "plr_mean_area": "mean-area",
    "users": "users",
    "update_rate": "update rate",
    "finite_plr": "finite",
    "finite_plr_lower_bound": "finite min",
    "finite_plr_upper_bound": "finite max",
    "mean_age": "mean age",
}
# A single station's table shows an endless frame and a finite one side by side.
_TITLES_OF_BOTH_FRAMES = {
    "plr": "endless PLR",
    "throughput": "its throughput",
    "finite_plr": "finite PLR",
}


def prediction_text(prediction: "Prediction") -> str:
    """The setting, a table for each class and for all users, and what each column means."""
    setting = setting_sentence(prediction)
    if not prediction.kinds:
        is_plain = checked_receiver(prediction.channel).plain
        needed = "the distribution x (aloha)" if is_plain else "plain collisions"
        return text.paragraph(f"{setting} The formulas here need {needed}.")

    blocks = [text.paragraph(setting)]
    for group in groups(prediction):
        blocks.append(_group_text(prediction, group))
    blocks.append("\n".join(text.paragraph(line) for line in legend(prediction)))
    return text.blocks(*blocks)


def setting_sentence(prediction: "Prediction") -> str:
    """The distribution, the decoder and the network."""
    phrases = [
        describe_delta(prediction.delta),
        str(checked_receiver(prediction.channel)),
        str(checked_traffic(prediction.traffic, prediction.population)),
    ]
    network = ", ".join(phrase for phrase in phrases if phrase)
    subject = printed(prediction.distribution)
    if prediction.classes:
        subject = f"{len(prediction.classes)} classes, which mix to {subject},"
    return f"{subject} with {prediction.decoder} decoding; {network}."


def legend(prediction: "Prediction") -> list[str]:
    """A sentence for each column and each single figure, which says how far it can be trusted."""
    sentences = []
    for key, meaning in prediction.meanings.items():
        kind = prediction.kinds[key]
        if key in _FIGURE_TITLES:
            sentences.append(f"{_FIGURE_TITLES[key]}: {getattr(prediction, key):.6g} ({kind}).")
        else:
            sentences.append(f"{_title(prediction, key)}: {kind}; {meaning}.")
    if prediction.threshold == 0 and not checked_receiver(prediction.channel).plain:
        sentences.append(
            "Some users are lost at any load, so the threshold is 0; `lambdaopt threshold "
            "--at-plr P` gives it at a loss rate."
        )
    return sentences


def _group_text(prediction: "Prediction", group: Group) -> str:
    keys = [
        key
        for key in _COLUMN_TITLES
        if key != "load" and any(getattr(point, key) is not None for point in group.points)
    ]
    if prediction.delta is None:
        keys_of_tables = [keys]
    else:
        # The finite network's columns would not fit beside the others.
        finite = [key for key in keys if key.startswith("finite")]
        keys_of_tables = [[key for key in keys if key not in finite], finite]
    parts = [_table(prediction, group.points, each) for each in keys_of_tables if each]

    if group.name and parts:
        heading = f"{group.name}: {group.share * 100:.4g}% of the users"
        heading += f", with {printed(group.distribution)}"
        parts[0] = f"{text.paragraph(heading)}\n{parts[0]}"
    if group.least_age is not None:
        parts.append(text.paragraph(f"Least age: {describe_least_age(group.least_age)}"))
    elif "mean_age" in keys and len({point.users for point in group.points}) > 1:
        parts.append("Least age: at an end of these loads, or beyond it")
    return text.blocks(*parts)


def _table(prediction: "Prediction", points: Sequence["PredictedPoint"], keys: list[str]) -> str:
    keys = ["load", *keys]
    rows = [[_title(prediction, key) for key in keys]]
    for point in points:
        rows.append([_cell(key, getattr(point, key)) for key in keys])
    return text.table(rows)


def _title(prediction: "Prediction", key: str) -> str:
    shows_both_frames = prediction.delta is None and "finite_plr" in prediction.kinds
    if shows_both_frames and key in _TITLES_OF_BOTH_FRAMES:
        return _TITLES_OF_BOTH_FRAMES[key]
    return _COLUMN_TITLES[key]


def _cell(key: str, value: float | None) -> str:
    if key == "mean_age":
        return format_age(value)
    return text.number(value, "d" if key == "users" else ".4g")
