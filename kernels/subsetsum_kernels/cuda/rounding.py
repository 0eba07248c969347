"""Round values down to smooth multiples of rho, a thread for each value.

Source: The rounding step of Wu and Chen, arXiv 2212.02883.
Problem: For each value, find the product p that leaves the least remainder modulo rho * p.
Cost: One division for each value and product. The threads of a warp read the same product.
Limits: Values stay below 2^63.
"""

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
