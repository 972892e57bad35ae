import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from tests.exact.enumeration import enumerated
from tests.helpers import distributions


def class_losses(spelled, shares, slots, users, erasure=0, **more):
    found = lo.predict(
        spelled,
        classes=dict(zip("abcdefgh", shares, strict=False)),
        single_station=True,
        slots=slots,
        users=users,
        channel=lo.Collision(erasure=erasure),
        **more,
    )
    return [each.points[0].finite_plr for each in found.classes], found


# Computed independently of this package.
@pytest.mark.parametrize(
    ("slots", "erasure", "users", "shares", "spelled", "plr"),
    [
        (4, 0, 3, [0.25, 0.75], ["x^3", "0.5x+0.5x^2"], [2.26562500e-01, 2.42675781e-01]),
        (100, 0, 60, [0.1, 0.9], ["x^8", "0.6x^2+0.4x^3"], [2.13452719e-04, 1.86958476e-02]),
        (
            50,
            0.1,
            25,
            [0.2, 0.3, 0.5],
            ["x^6", "0.5x^2+0.5x^3", "x^2"],
            [1.53663051e-03, 4.11348337e-02, 6.13350679e-02],
        ),
    ],
)
def test_the_reference_values(slots, erasure, users, shares, spelled, plr):
    losses, _ = class_losses(spelled, shares, slots, users, erasure)
    assert losses == pytest.approx(plr, rel=1e-8, abs=0)


@settings(max_examples=12)
@given(
    st.lists(distributions(1, 3), min_size=2, max_size=3),
    st.sampled_from([(3, 4), (4, 3), (5, 2)]),
    st.sampled_from([0, 0.3]),
)
def test_tiny_frames_by_enumeration(spelled, size, erasure):
    shares = [0.3, 0.7] if len(spelled) == 2 else [0.1, 0.3, 0.6]
    losses, _ = class_losses(spelled, shares, *size, erasure)
    assert losses == pytest.approx(enumerated(spelled, shares, *size, erasure), rel=1e-11)


@settings(max_examples=15)
@given(
    st.lists(distributions(), min_size=2, max_size=8),
    st.integers(1, 45),
    st.sampled_from([{}, {"traffic": "poisson"}, {"population": 45}]),
)
def test_the_classes_add_up_to_their_mixture(spelled, users, traffic):
    shares = np.arange(1, len(spelled) + 1) / sum(range(len(spelled) + 1))
    losses, found = class_losses(spelled, shares, 30, users, **traffic)
    of_mixture = lo.finite_plr(found.distribution, users, slots=30, **traffic)
    assert shares @ losses == pytest.approx(of_mixture, rel=1e-9, abs=0)
    assert found.finite_plr[0] == pytest.approx(of_mixture, rel=1e-9, abs=0)


def test_a_rare_class_keeps_its_digits():
    """Of two users, one of degree 20 is lost only if the other has picked the very same slots."""
    losses, _ = class_losses(["x^20", "x^2"], [1e-8, 1 - 1e-8], slots=100, users=2)
    assert losses[0] == pytest.approx(1e-8 / 535983370403809682970, rel=1e-9, abs=0)
