"""What every stage of the search shares: the problem as arrays, the parameters, the clock and the incumbent."""
