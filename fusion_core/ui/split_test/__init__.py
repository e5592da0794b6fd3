"""The sections of the Split test page."""
