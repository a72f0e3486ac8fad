"""The vocabulary that every other folder shares: problems, outcomes, protocols and errors."""
