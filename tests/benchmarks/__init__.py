"""Speed and quality targets. They are not part of the default tests."""

from tests.benchmarks import harness  # noqa: F401  (limits threads before any benchmark imports numpy)
