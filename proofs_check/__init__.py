"""Aronow and Lopatto, arXiv:2605.20572, one module per result."""
