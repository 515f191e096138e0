"""Finding and loading ns-3, calling between it and Python, and its attributes and seeds."""
