"""Case in, plan out: the planning model, the search and the check. Imports no Django."""
