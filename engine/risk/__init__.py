"""What under-delivery may cost: before the season, and as it airs."""
