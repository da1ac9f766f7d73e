"""Case and plan files."""
