"""Round values down to smooth multiples of a unit.

A value's remainder by unit * product is what it would lose. The products are tried in order.

Source: The rounding step of Wu and Chen, arXiv 2212.02883.
Problem: For each unit and value, find the first product that rounds it within its allowed loss.
Cost: O(units * values * products) time, and no memory beyond the output.
Limits: Each unit times each product is positive and below 2^63.
"""

from subsetsum_kernels.arrays import Integers
from subsetsum_kernels.cpu.compiler import kernel


@kernel
def choose_products(
    values: Integers, losses: Integers, units: Integers, products: Integers, chosen: Integers
) -> None:
    """Set chosen[u, v] to the first product p that rounds value v to a multiple of unit u * p
    within that value's allowed loss, or to -1."""
    for u in range(len(units)):
        for v in range(len(values)):
            chosen[u, v] = -1
            for p in range(len(products)):
                if values[v] % (units[u] * products[p]) <= losses[v]:
                    chosen[u, v] = p
                    break
