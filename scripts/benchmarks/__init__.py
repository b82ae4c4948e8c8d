"""Benchmarks of isoseam beside its peers, and measures of its accuracy. `scripts/bench` runs them."""
