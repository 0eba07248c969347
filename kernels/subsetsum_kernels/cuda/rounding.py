"""Round values down to smooth multiples of rho, a thread for each value."""

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cuda.common import cuda, kernel


@kernel
def choose_products(values: Integers, rho: int, products: Integers, chosen: Integers) -> None:
    """The CPU kernel of the same name says what is chosen."""
    for v in range(cuda.grid(1), len(values), cuda.gridsize(1)):
        multiple = values[v] // rho
        best, least = 0, multiple % products[0]
        for p in range(1, len(products)):
            remainder = multiple % products[p]
            if remainder < least:
                best, least = p, remainder
        chosen[v] = best
