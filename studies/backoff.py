"""How much back-off does a network need to survive a jam?

A longer wait spreads the retries of a burst, and so keeps a quiet network from jamming by itself.
But after a real jam every packet is sent R times, however long it waits in between. Whether the
network drains that load depends on R and on the new traffic.
"""

from common import HERE, LINES, Study, decorate, main

import lambdaopt as lo

TARGET = 0.01
USERS = 78  # about the most that lose 1% of their packets without retries


def run(study: Study) -> None:
    network = lo.site_network(HERE / "gateways.csv", radius="2km", slots=20)
    backoffs = study.size([1, 2, 4, 8, 16, 32], [1, 8])
    attempts = study.size([2, 4, 8], [4])
    setting = {"distribution": "x^3", "network": network, "target_plr": TARGET}
    one_load = lo.sweep(
        lo.retries,
        over={"backoff": backoffs},
        attempts=4,
        users=USERS,
        episodes=study.size(500, 10),
        **setting,
    )
    capacity = lo.sweep(
        lo.retries,
        over={"attempts": attempts, "backoff": backoffs},
        users=study.size(range(24, 102, 2), [50, USERS]),
        episodes=study.size(10, 3),
        **setting,
    )

    figure, (left, right) = study.figure()
    lo.plot_sweep(one_load, left, y="plr", label="quiet start")
    lo.plot_sweep(one_load, left, y="plr_after_jam", label="after a jam")
    left.set(title=f"{USERS} new packets a frame, 4 attempts", ylabel="Packet loss rate")

    for most, style in zip(attempts, LINES, strict=False):
        found = [result.max_loads[0] for result in capacity.results if result.attempts == most]
        quiet = style | {"linestyle": ":", "label": f"{most} attempts, quiet start"}
        jammed = style | {"linestyle": "-", "label": f"{most} attempts, after a jam"}
        right.plot(backoffs, [each.users for each in found], **quiet)
        right.plot(backoffs, [each.users_after_jam for each in found], **jammed)
    decorate(right, left.get_xlabel(), "New packets a frame", xscale="log", ylim=(0, 100))
    right.legend(fontsize="small", handlelength=3, ncols=2, loc="lower center")
    right.set_title(f"The most that lose {TARGET:.0%}")
    right.set_xticks(backoffs, map(str, backoffs))
    right.set_xticks([], minor=True)

    study.save("backoff", figure, one_load.rows)
    study.save("backoff_capacity", None, capacity.rows)


if __name__ == "__main__":
    main(run, __doc__)
