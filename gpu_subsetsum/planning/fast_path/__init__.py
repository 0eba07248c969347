"""The fast path: plain questions that a search of microseconds settles, with no portfolio.

`door.attempt` is the way in. Whatever it declines takes the full path, which also names any fault
in the input. Its answers pass the same final check.
"""
