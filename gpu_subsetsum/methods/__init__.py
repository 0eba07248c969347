"""The algorithms. Most are step generators that improve a shared incumbent.

Each folder may import those on the lines below it:

    wagner                                          Wagner's k-tree
    heuristics                                      greedy, Karmarkar-Karp, cores
    bounds, branching, lattice, packing, smooth
    wu_chen                                         the paper's schemes
    sumsets                                         sumset trees and their oracles
    dp, meet_in_middle                              dynamic programming, Horowitz-Sahni
    shared                                          cost estimates and small building blocks

All may import `backends` and below. None knows the planner.
"""
