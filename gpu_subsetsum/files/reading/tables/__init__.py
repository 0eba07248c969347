"""From text or a sheet to amounts, by way of a grid of cells.

`delimited` and `prose` cut text into a `grid`. On a sample, `layout` finds the header, and
`choosing` picks the amounts and their `companions`, by the `evidence` of the columns' cells and the
`vocabulary` of their names. Then `items` reads those columns in bulk, and `accounting` and `totals`
say what each other row is.
"""
