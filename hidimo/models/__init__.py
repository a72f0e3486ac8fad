"""What is fitted to evaluations."""
