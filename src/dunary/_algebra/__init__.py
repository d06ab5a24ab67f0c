"""The jump as mathematics, the planning of trips through memory, and numbering."""
