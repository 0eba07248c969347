import pytest

from gpu_subsetsum import InputError, subset_sum, unbounded_subset_sum
from gpu_subsetsum.batch.generators import FAMILIES, generate
from tests.reference import all_sums, best_total, unbounded_sums


@pytest.mark.parametrize("n", [2, 3, 9, 12])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_stated_optimum_is_the_true_one(family, n):
    for seed in range(8):
        case = generate(family, n, seed, eps=1e-3, bits=12, picks=min(n // 2, 3))
        assert min(case.items) > 0 and case == generate(family, n, seed, 1e-3, 12, min(n // 2, 3))
        if case.problem == "partition":
            assert case.target == sum(case.items) // 2
        reusable = case.problem == "unbounded"
        sums = unbounded_sums(case.items, case.target) if reusable else all_sums(case.items)
        assert case.optimum in (None, best_total(sums, case.target, "at_most"))


@pytest.mark.parametrize("method", ["auto", "sweep", "smooth"])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_method_solves_every_family(family, method):
    case = generate(family, 2000, eps=1e-4)
    call = unbounded_subset_sum if case.problem == "unbounded" else subset_sum
    solution = call(case.items, case.target, eps=case.eps, method=method)
    optimum = case.optimum or solution.total
    assert (1 - case.eps) * solution.bound <= solution.total <= optimum <= solution.bound


def test_a_bad_recipe_is_refused():
    with pytest.raises(InputError, match="picks"):
        generate("uniform", 5, picks=6)


@pytest.mark.parametrize("n, bits", [(10**11, 40), (10**7, 4096)])
def test_a_recipe_past_the_limit_is_refused(n, bits):
    with pytest.raises(ValueError, match="limit of 100,000,000 items"):
        generate("uniform", n, bits=bits)
