"""The work, in estimated seconds, of each unit that the methods count.

The `kernels` benchmark measures these.
"""

from gpu_subsetsum.numbers.integers import Integers, as_float

INTERVAL_STEP = 1.5e-9  # One interval read by a pass of the sweep.
PAIR_SUM = 2.5e-9  # One sum through meet in the middle.
WIDE_PAIR_SUM = 750e-9  # The same on Python integers, where leading bits tie.
SLICE = 100e-6  # Finding a slice's edges, and the calls around its sums.
LIST_ENTRY = 15e-9  # Making one entry of a list, and sorting it.
K_TREE_ENTRY = 20e-9  # One entry of a list in Wagner's k-tree, from its sort to its join.
ROW_STEP = 40e-9  # Adding one row of a lattice basis to another.
LATTICE_NODE = 5e-9  # One node of an enumeration, as the Gaussian heuristic counts them.
MATCH = 200e-6  # Naming the items of one match.
TABLE_CELL = 0.3e-9  # One word of a table of counts, through one item.
RESIDUE_STEP = 3e-9  # One residue through one shortest-path pass.
BIG_INTEGER_BIT = 60e-12  # One bit through a shift-or on Python integers.
ITEM_PASSES = 50e-9  # One item through the passes that pick a core and fill the rest.
ITEM_SORT = 100e-9  # One item through an argsort and the passes around it.
ARRAY_CALL = 20e-6  # The fixed cost of a step made of a few NumPy calls.
WIDE_FACTOR = 30  # Python integers against int64.


def width_factor(values: Integers) -> int:
    return WIDE_FACTOR if values.dtype == object else 1


def tree_planning_work(values: Integers, slack: int, cap: int) -> float:
    """To load the kernels, sort the items, look for a dense group and choose a sumset tree."""
    loading = 0.05
    sorting = 3 * len(values) * ITEM_SORT
    cells = as_float(cap // (slack + 1))
    choosing = min(1.0, cells * 2e-8)
    return loading + sorting + choosing
