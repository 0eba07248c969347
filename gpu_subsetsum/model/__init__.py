"""What every layer speaks of: the instance, the incumbent, a step, a run, options, the machine.

Imports `numbers`.
"""
