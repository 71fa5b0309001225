"""Concrete objects: bounds, designs, estimators, their risk, and the best allocation.

Public classes number the units from 1 and speak SymPy. Beneath them, units are positions from 0
and rational numbers are python-flint's. SymPy is imported only where a symbol is needed.
"""
