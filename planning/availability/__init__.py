"""Who holds which break, what has aired, and the lock on a season's spots."""
