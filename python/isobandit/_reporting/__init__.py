"""What every room's sentences are made of. It is given plain values, and prints nothing."""
