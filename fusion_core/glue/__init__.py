"""The glue: its check, and the records that it adds to a fit."""
