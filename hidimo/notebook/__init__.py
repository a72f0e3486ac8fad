"""The explorers behind the notebooks."""
