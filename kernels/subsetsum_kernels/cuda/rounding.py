"""Round values down to smooth multiples of a unit, a thread for each unit and value."""

from numba import cuda

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cuda.common import kernel


@kernel
def choose_products(
    values: Integers, losses: Integers, units: Integers, products: Integers, chosen: Integers
) -> None:
    """The CPU kernel of the same name says what is chosen."""
    for element in range(cuda.grid(1), len(units) * len(values), cuda.gridsize(1)):
        u, v = element // len(values), element % len(values)
        p = 0
        while p < len(products) and values[v] % (units[u] * products[p]) > losses[v]:
            p += 1
        chosen[u, v] = p if p < len(products) else -1
