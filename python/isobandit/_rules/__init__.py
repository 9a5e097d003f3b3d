"""Rules of few pieces, from a table that holds every arm's reward. See docs/methods-policies.md."""
