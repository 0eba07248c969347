"""Meet in the middle: methods that visit every sum that matters, and so end with the optimum.

`schroeppel_shamir` joins two `sides`, in the rounds that `slices` cuts; `listing` makes it gather
matches. `horowitz_sahni` gives it two halves of the items, and `by_cardinality` k/2 items a side.
`wide` keeps work on Python integers within the limits.

Imports `methods.shared`, and `backends` and below.
"""
