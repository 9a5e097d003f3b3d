"""What each policy knows, and the steps from one refit to the next."""
