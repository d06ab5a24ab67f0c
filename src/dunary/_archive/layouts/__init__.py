"""Bytes in, likely layouts out. Nothing here costs a tree of stages: ``search`` does that."""
