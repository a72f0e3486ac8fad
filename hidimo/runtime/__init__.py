"""The optimiser loop, its archive, the executors and the run folder."""
