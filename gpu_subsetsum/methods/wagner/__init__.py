"""Wagner's k-tree algorithm, for instances of high density: more items than bits.

    layouts   ways to choose the items that go into the leaves
    sizing    the depth and the list lengths of a tree for a layout
    tree      one attempt with such a tree
    search    the subsolver, which picks the cheapest tree and repeats it

Imports `heuristics`, `shared` and below.
"""
