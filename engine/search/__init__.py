"""The search behind `engine.solve`. docs/engine.md explains the method, file by file."""
