"""A simulated Cup of Russia, for the demo, the tests and the benchmarks. Its calls and people are invented."""
