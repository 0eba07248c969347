"""The algorithms. Each is a generator of steps that improves the incumbent.

`search` may import its siblings; they import only `shared`. All may import `backends` and below,
and none knows the planner.
"""
