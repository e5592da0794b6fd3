"""The sections of the Glue check page."""
