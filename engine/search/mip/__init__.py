"""Integer programs, solved by SCIP: a whole small case, or a neighbourhood of a large one."""
