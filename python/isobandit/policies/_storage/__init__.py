"""How a policy keeps its observations, in memory and on disk."""
