"""How close is the error floor to the simulated loss rate, and where does it stop being so?"""

from common import HERE, Study, main

import lambdaopt as lo


def run(study: Study) -> None:
    loads = [step / 50 for step in range(1, 22)]
    gateways = lo.site_network(HERE / "gateways.csv", radius="2km", slots=20)
    networks = {
        "The paper's network: 40 stations, 40 slots, δ = 9": lo.Network(delta=9),
        "The same on the torus": lo.Network(delta=9, boundary="torus"),
        "A town with 20 gateways and 20 slots": gateways,
    }
    figure, panels = study.figure(panels=3)
    rows = []
    for ax, (title, network) in zip(panels, networks.items(), strict=True):
        curves = lo.sweep(
            lo.simulate,
            over={"distribution": ["x^2", "x^3"]},
            network=network,
            loads=study.size(loads, loads[:6:2]),
            frames=study.size(100_000, 100),
        )
        lo.plot_plr(curves, ax).set_title(title)
        for curve in curves.results:
            rows += [
                {
                    "network": title,
                    "distribution": curve.distribution,
                    "load": point.load,
                    "users": point.users,
                    "plr": point.plr,
                    "plr_low": point.plr_low,
                    "plr_high": point.plr_high,
                    "error_floor": point.error_floor,
                }
                for point in curve.points
            ]
    study.save("error_floor", figure, rows)


if __name__ == "__main__":
    main(run, __doc__)
