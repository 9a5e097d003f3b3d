"""What keeps a policy whole under threads, signals and forks, whatever it believes."""
