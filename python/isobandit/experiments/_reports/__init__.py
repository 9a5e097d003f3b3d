"""The experiments behind `isobandit experiment`. Each module has a ``run(Settings)``."""
