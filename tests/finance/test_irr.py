import numpy as np
import pytest
import pyxirr

from feedin.finance.discounting import discount_factors, present_value
from feedin.finance.irr import rates_of_return
from feedin.finance.tax import tax_after_losses


def column(*flows):
    return np.array(flows, dtype=float)[:, np.newaxis]


def test_irr_and_npv_agree_with_pyxirr():
    draw = np.random.default_rng(1)
    flows = draw.uniform(0, 1, (21, 500)) * draw.lognormal(-1.5, 1.2, 500)
    flows[0] = -1
    flows[1:6, :250] -= 0.5 * flows[1:6, :250].max(axis=0) + flows[1:6, :250]
    rates, counts = rates_of_return(flows)
    assert (counts == 1).all()
    assert rates == pytest.approx([pyxirr.irr(flow) for flow in flows.T], abs=1e-9)
    factors = discount_factors(np.array([0.1]), column(*range(1, 21)))
    npv = flows[0] + present_value(flows[1:], factors)
    assert npv == pytest.approx([pyxirr.npv(0.1, flow) for flow in flows.T], abs=1e-12)


@pytest.mark.parametrize(
    ("flows", "count", "rate"),
    [
        ((-100, 230, -132), 2, np.nan),
        ((-100, -10, -10), 0, np.nan),
        ((-100, 200, -110), 0, np.nan),
        ((0, 0, 0), 0, np.nan),
        ((100, -110), 1, 0.1),
        ((0, -100, 110, 0), 1, 0.1),
        # (1.1x - 1)(x^2 - x + 1): three changes of sign, but one real root.
        ((-1, 2.1, -2.1, 1.1), 1, 0.1),
    ],
)
def test_counts_every_rate_of_return(flows, count, rate):
    rates, counts = rates_of_return(column(*flows))
    assert counts[0] == count
    assert rates[0] == pytest.approx(rate, nan_ok=True)


def test_losses_carry_forward_but_not_back():
    tax = tax_after_losses(column(-30, 10, 50, -20, 25), np.array([0.1]))
    assert tax[:, 0] == pytest.approx([0, 0, 3, 0, 0.5])
