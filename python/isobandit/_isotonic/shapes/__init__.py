"""What is assumed of a curve or a surface."""
