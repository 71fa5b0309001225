"""How each kind of design draws, and its inclusion probabilities without listing its samples.

To add a design, subclass ``Scheme`` and give ``Design`` a constructor for it.
"""
