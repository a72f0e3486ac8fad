"""The vocabulary that every other room shares: problems, outcomes, protocols and errors."""
