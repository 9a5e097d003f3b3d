"""What a finished experiment proves. The arguments are in docs/methods-comparisons.md."""
