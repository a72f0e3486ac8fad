"""What a Python user calls, and what they get back."""
