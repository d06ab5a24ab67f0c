"""A column in, a tree of stages out. Nothing here writes an archive."""
