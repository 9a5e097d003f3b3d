"""`isobandit replay`."""
