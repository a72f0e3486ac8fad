"""Problems that others wrote: `python -m tests.benchmarks.real`."""
