"""Stored names that are spelled in two ways, and merging them. It is above every app that refers to a name."""
