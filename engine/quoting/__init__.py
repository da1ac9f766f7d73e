"""One request against what is unsold: its quote, the goals that it cannot meet, and how many ads it needs."""
