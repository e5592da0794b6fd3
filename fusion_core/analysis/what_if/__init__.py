"""Scenarios, beliefs and plans."""
