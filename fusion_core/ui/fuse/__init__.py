"""The sections of the Fuse page."""
