"""CPU for one order through `replay`, beside another tree: `python -m benchmarks.orders TREE`."""
