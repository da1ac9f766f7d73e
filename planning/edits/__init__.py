"""Changing a plan: edits by hand, what-if runs and comparisons."""
