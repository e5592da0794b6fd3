"""One visitor's inputs, jobs and saving, and `gluefuse run`."""
