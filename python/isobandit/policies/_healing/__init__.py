"""How a policy gets over changes, bad luck and freak rewards. These are heuristics."""
