"""From bytes to a table to amounts, and from answers back to files.

Imports `questions` and below.
"""
