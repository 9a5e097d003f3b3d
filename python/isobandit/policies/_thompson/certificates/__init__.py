"""What is proved about the arms. The arguments are in docs/methods-policies.md."""
