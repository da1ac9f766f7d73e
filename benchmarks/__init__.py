"""Scripts that measure speed and plan quality. Run them with `python -m benchmarks.<name>`."""
