"""What runs every policy, whatever it believes: its interface, its threads, and its file."""
