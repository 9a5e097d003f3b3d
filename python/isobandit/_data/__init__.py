"""What several rooms work on: arms, the target, rows and features."""
