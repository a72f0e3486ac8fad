"""Everything that goes through Hydra: composing, running, sweeping and reporting."""
