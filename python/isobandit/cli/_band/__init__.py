"""`isobandit band`."""
