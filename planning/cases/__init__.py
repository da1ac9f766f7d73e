"""Between the database and the engine's case."""
