"""Formulas as an author would write them."""
