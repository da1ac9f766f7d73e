"""Who holds which break, and what has aired."""
