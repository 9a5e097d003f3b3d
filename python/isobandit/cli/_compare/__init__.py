"""`isobandit compare`."""
