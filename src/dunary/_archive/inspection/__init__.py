"""What ``inspect`` shows: summaries of archives, their groups, and each column's chain."""
