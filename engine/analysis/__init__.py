"""Questions about a finished plan: what a move would cost, how two plans differ, and why a goal is missed."""
