"""Every plot of results in the paper, and each number that it states beside ours."""

import paper_decoders
import paper_fading
import paper_fading_scale
import paper_small_case
import paper_spatio_temporal
import table1
from common import Study, main

FIGURES = (
    paper_spatio_temporal,
    paper_decoders,
    paper_fading,
    paper_fading_scale,
    paper_small_case,
)


def run(study: Study) -> None:
    table1.run(study)
    claims = [claim for figure in FIGURES for claim in figure.run(study)]
    lines = ["| Setting | Quantity | Paper | Ours | 95% interval |", "|---|---|---|---|---|"]
    for setting, quantity, paper, ours, low, high in claims:
        span = f"{low:.4f} to {high:.4f}" if low and high else ""
        lines.append(f"| {setting} | {quantity} | {paper} | {ours or float('nan'):.4g} | {span} |")
    (study.out / "paper_numbers.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
    study.save("paper_numbers", None, (claim._asdict() for claim in claims))


if __name__ == "__main__":
    main(run, __doc__)
