"""Results in sentences. It is given plain values, and prints nothing."""
