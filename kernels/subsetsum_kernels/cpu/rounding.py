"""Round values down to smooth multiples of rho.

A value's remainder modulo rho * product is what it would lose.

Source: The rounding step of Wu and Chen, arXiv 2212.02883.
Problem: For each value, find the product that leaves the least remainder.
Cost: O(values * products) time, and no memory beyond the output.
Limits: Rho times each product is positive and below 2^63.
"""

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def choose_products(values: Integers, rho: int, products: Integers, chosen: Integers) -> None:
    """Set chosen[v] to the position of the first product with the least remainder."""
    for v in range(len(values)):
        multiple = values[v] // rho
        best, least = 0, multiple % products[0]
        for p in range(1, len(products)):
            if least == 0:
                break
            remainder = multiple % products[p]
            if remainder < least:
                best, least = p, remainder
        chosen[v] = best
