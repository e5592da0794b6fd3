"""The sections of the Roles page."""
