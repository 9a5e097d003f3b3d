"""From rows to the chance of playing each arm. A heuristic: see docs/methods-policies.md."""
