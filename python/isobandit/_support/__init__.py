"""Small tools that know nothing of curves or arms."""
