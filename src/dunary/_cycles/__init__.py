"""Cycles and what is made of them, as lazy values."""
