"""A saved plan as arrays, for questions that a page must answer at once."""
