"""Sequences as grids of bits, and figures."""
