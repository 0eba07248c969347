"""`smooth_round` keeps the promises of the paper's rounding lemma."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_subsetsum as g
from gpu_subsetsum.planning import rounding

ITEMS = st.integers(1, 99) | st.integers(1, 10**30) | st.fractions(Fraction(1, 999), 999)


@given(st.lists(ITEMS, max_size=9), st.sampled_from([0.9, 0.1, 1e-3, 1e-6]), st.integers(1, 12))
def test_each_item_is_a_product_at_most_eps_below_it(items, eps, smoothness):
    found = g.smooth_round(items, eps=eps, smoothness=smoothness)
    assert found.factors.shape == (len(items), smoothness) and (found.factors > 0).all()
    rows = zip(
        items, found.rho.tolist(), found.factors.tolist(), found.rounded.tolist(), strict=True
    )
    for item, rho, factors, rounded in rows:
        assert (1 - Fraction(str(eps))) * item <= rho * math.prod(factors) == rounded <= item


@pytest.mark.parametrize("smoothness", [1, 2, 3, 4])
@pytest.mark.parametrize("eps", [1e-4, 1e-9])
def test_few_rhos_serve_all_and_the_factors_are_small(eps, smoothness):
    items = np.random.default_rng(0).integers(2**50, 2**51, 1000)
    found = g.smooth_round(items, eps=eps, smoothness=smoothness)
    assert found.rho.dtype == np.int64 and len(set(found.rho.tolist())) <= 12
    sizes = found.factors * eps ** (1 / smoothness)
    assert sizes.min() > 1 / 5 and sizes.max() < 50 and np.median(sizes) < 5
    assert (pickle.loads(pickle.dumps(found)).rounded == found.rounded).all()


def test_refusals():
    with pytest.raises(g.InputError, match=r"items\[1\] is -0.5"):
        g.smooth_round([1, Decimal("-0.5")], eps=0.1)
    with pytest.raises(g.InputError, match="eps must be above 0"):
        g.smooth_round([1], eps=0)
    with pytest.raises(g.LimitError, match="time ran out before all items were rounded"):
        g.smooth_round([1], eps=0.1, time_limit=0)
    with pytest.raises(g.LimitError) as refusal:
        g.smooth_round([10**30], eps=1e-20)
    assert g.smooth_round([10**30], eps=refusal.value.eps).rounded[0] >= 10**30 - 10**19


@pytest.mark.parametrize("change", [1, -1])
def test_a_faulty_rounding_is_withheld(monkeypatch, change):
    covered = rounding._by_products

    def faulty(*arguments):
        rho, factors = covered(*arguments)
        return rho, factors + change

    monkeypatch.setattr(rounding, "_by_products", faulty)
    with pytest.raises(g.ContractError, match="more than eps, or upward"):
        g.smooth_round([10**9], eps=1e-4)
