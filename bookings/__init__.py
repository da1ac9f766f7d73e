"""Approving a plan, and keeping what is booked safe from later changes."""
