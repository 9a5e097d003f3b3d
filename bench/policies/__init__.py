"""Benchmarks of the policies, and the peers that they are set beside."""
