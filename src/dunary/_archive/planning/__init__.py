"""A span in, blocks out: its groups, their recipes, and the race with plain zstd."""
