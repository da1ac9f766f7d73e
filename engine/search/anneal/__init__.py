"""Simulated annealing, in compiled loops."""
