"""A module a stage: forward, back, and its numbers in the format. Nothing here chooses."""
