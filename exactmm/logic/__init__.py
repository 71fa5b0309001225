"""The language that both engines read: typed terms and formulas, with no algebra of their own."""
