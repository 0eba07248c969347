"""Partition into several parts: the schedule that drives `methods.packing` and two-way solves."""
