"""Free spots that bring a request back to its service level, at the least scatter value."""
