"""The problems that benchmarks and tuning run on."""
