"""Building blocks of several methods.

    costs              estimated seconds for each unit of work
    filling            greedy filling
    binary_splitting   counts of copies as 0/1 items
    bundles            equal items merged into doubles
    periods, folding   approximate common divisors, and the smaller instances that they allow
    subset_lists       lists of subset sums that can name their subsets
    wide_numbers       memory estimates and interruptible sorting for Python integers

Imports `backends` and below, and no method.
"""
