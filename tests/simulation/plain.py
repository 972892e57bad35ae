"""Slow, plain decoders that share no code with the package. Users are 0, 1, 2 and so on."""


def signals(heard, sends):
    z = {}
    for user, (stations, slots) in enumerate(zip(heard, sends, strict=True)):
        for station in stations:
            for slot in slots:
                z.setdefault(station, {}).setdefault(slot, set()).add(user)
    return z


def temporal_sic(slots):
    """Successive cancellation over one station's slots. Returns the users decoded."""
    decoded = set()
    while found := {next(iter(users)) for users in slots.values() if len(users) == 1}:
        decoded |= found
        for users in slots.values():
            users -= found
    return decoded


def non_cooperative(heard, sends):
    checks = [users for slots in signals(heard, sends).values() for users in slots.values()]
    return {next(iter(users)): 1 for users in checks if len(users) == 1}


def temporal(heard, sends):
    return {user: 1 for slots in signals(heard, sends).values() for user in temporal_sic(slots)}


def spatial(heard, sends):
    """The paper's Algorithm 1, slot by slot. Returns each collected user's first iteration."""
    rounds, everything = {}, signals(heard, sends)
    for slot in {slot for slots in sends for slot in slots}:
        z = {station: slots[slot] for station, slots in everything.items() if slot in slots}
        for iteration in range(1, len(z) + 1):
            inbox = {}
            for station in [station for station in z if len(z[station]) == 1]:
                [user] = z.pop(station)  # Collect, transmit, and leave the algorithm.
                rounds[user] = min(rounds.get(user, iteration), iteration)
                for other in heard[user]:
                    inbox.setdefault(other, set()).add(user)
            if not inbox:
                break
            for station in z:
                z[station] -= inbox.get(station, set())
    return rounds


def spatio_temporal(heard, sends):
    """The paper's Algorithm 2. Returns each collected user's iteration."""
    rounds, z = {}, signals(heard, sends)
    for iteration in range(1, sum(map(len, z.values())) + 1):
        inbox = {}
        for slots in z.values():
            for user in temporal_sic(slots):
                rounds.setdefault(user, iteration)
                for other in heard[user]:
                    inbox.setdefault(other, set()).add(user)
        if not inbox:
            break
        for station, received in inbox.items():
            for user in received:
                for slot in sends[user]:
                    z[station][slot].discard(user)
    return rounds


COLLISION = {
    "non-cooperative": non_cooperative,
    "spatial": spatial,
    "temporal": temporal,
    "spatio-temporal": spatio_temporal,
}


def fading(power, near, decoder, channel):
    """power[user][slot][station], and near[user] the stations within the radius."""
    cancelled, collected, changed = set(), set(), True
    checks = {(t, b) for slots in power for t, row in slots.items() for b in range(len(row))}
    while changed:
        changed = False
        for slot, station in checks:
            present = {u: p[slot][station] for u, p in enumerate(power) if slot in p}
            live = [u for u in present if (u, slot, station) not in cancelled]
            if not live:
                continue
            user = max(live, key=present.get)
            others = sum(
                p * (1 if u in live else channel.residual) for u, p in present.items() if u != user
            )
            if present[user] <= 0 or present[user] < channel.sinr * (channel.noise + others):
                continue
            collected.add(user)
            if decoder != "non-cooperative":
                slots = power[user] if "temporal" in decoder else [slot]
                stations = near[user] if "spati" in decoder else near[user] & {station}
                new = {(user, t, b) for t in slots for b in stations} - cancelled
                cancelled |= new
                changed |= bool(new)
    return collected


def in_rounds(reached, decoder, multipacket=1, max_rounds=None):
    """reached[user] holds its (station, slot) pairs. Returns the users collected."""
    checks, collected, rounds = {}, set(), 0
    for user, pairs in enumerate(reached):
        for pair in pairs:
            checks.setdefault(pair, set()).add(user)
    while rounds != max_rounds:
        rounds += 1
        decoded = [
            (u, *pair) for pair, users in checks.items() if len(users) <= multipacket for u in users
        ]
        if not decoded:
            break
        for user, station, slot in decoded:
            collected.add(user)
            for s, t in reached[user]:
                if (s == station or "spati" in decoder) and (t == slot or "temporal" in decoder):
                    checks[s, t].discard(user)
    return collected
