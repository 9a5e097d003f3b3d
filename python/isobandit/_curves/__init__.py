"""Functions and sets on the line: what fits and bands are made of."""
