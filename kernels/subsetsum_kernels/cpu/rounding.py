"""Round values down to smooth multiples of a unit."""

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
