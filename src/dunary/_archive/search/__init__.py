"""A column in, a recipe out. Nothing here writes an archive."""
