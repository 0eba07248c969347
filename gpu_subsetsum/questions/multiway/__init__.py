"""Partition into several parts: the entry point, and the schedule that drives `methods.parts`.

It stands here because it rebalances pairs of parts by asking the two-way questions.
"""
