"""Days as driven: routestream against re-solving with PyVRP. See docs/benchmarks.md."""
