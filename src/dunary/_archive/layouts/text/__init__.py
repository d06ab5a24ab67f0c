"""Numbers that are written as text.

dialects    whether some bytes are text, and how its cells are parted
columns     which cells share a column
labels      what a column is called
slots       what kinds of number a column's cells hold
templates   the form of a date or a time
"""
