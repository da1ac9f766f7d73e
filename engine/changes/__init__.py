"""Changes to a plan or its case: other places for a spot, what-ifs, comparisons, and spots that must give way."""
