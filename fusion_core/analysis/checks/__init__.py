"""Whether to trust the files, the glue and a fit."""
