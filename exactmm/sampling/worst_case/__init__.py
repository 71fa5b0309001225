"""The largest risk over the box: exact where that is feasible, else a certified interval.

``difference`` splits the problem for T̂ by the design's structure, and hands each part to
``partition``, ``exhaustive`` or ``semidefinite``. ``box`` serves any other estimator.
"""
