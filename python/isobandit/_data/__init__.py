"""What policies and comparisons work on: arms, the target, rows, and cells of contexts."""
