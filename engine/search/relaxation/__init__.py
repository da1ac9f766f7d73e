"""The model as a convex program: its solution, the bound that it proves, and its rounding."""
