"""The policies. Their public names are exported by `isobandit`."""
