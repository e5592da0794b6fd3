"""Tables, findings and regressions."""
