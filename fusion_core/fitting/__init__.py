"""From a study to a fitted model. `methods.METHODS` has a row for each method's module."""
