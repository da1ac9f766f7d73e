"""One file that holds a whole install, and goes back into SQLite or PostgreSQL, in this version or a later one."""
