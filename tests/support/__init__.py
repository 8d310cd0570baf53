"""What tests and benchmarks stand on: a real Linux, and a browser."""
