"""A single station's decoder, written as plainly as it can be, for simulators in tests."""

from collections import Counter


def decoded(slots_of_users):
    """The indices of the users that peeling collects, given each user's slots."""
    left = dict(enumerate(slots_of_users))
    while True:
        senders = Counter(slot for slots in left.values() for slot in slots)
        alone = [user for user, slots in left.items() if any(senders[slot] == 1 for slot in slots)]
        if not alone:
            return set(range(len(slots_of_users))) - set(left)
        for user in alone:
            del left[user]
