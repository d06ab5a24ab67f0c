"""Linear prediction: each value less a weighted sum of its nearest neighbours.

They lie before it, above it, and in its reference channels. It is the step carried further: ``k``
steps are this with binomial weights. The column is read as rows. Those of a picture depend on the
rows above. Sound is cut into rows that are independent, and each may have weights of its own.
Either way, a reader restores many rows at once.

stage     what is chosen, and the way forward
terms     which neighbours are read
fitting   their weights, by least squares
inverse   the way back
"""
