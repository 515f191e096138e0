"""A scenario in, a folder out."""
