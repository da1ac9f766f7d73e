"""The planning model: case, plan, cost terms and hard rules. The rest of the engine builds on these definitions."""
