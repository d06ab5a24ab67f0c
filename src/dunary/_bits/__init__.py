"""Kinds of value, arrays, text and argument checks."""
