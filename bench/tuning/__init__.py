"""The parts of bench/tune.py."""
