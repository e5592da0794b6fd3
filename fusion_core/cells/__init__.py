"""The one way to a number."""
