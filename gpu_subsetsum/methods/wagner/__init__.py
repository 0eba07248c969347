"""Wagner's generalised birthday search, for more items than bits.

`layouts` has the ways to deal the items into leaves, `shapes` sizes a tree for one, `tree` runs it,
and `attempts` is the method. Leading bits are cancelled, so a tolerance only makes it cheaper.
"""
