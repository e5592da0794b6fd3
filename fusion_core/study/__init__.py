"""Surveys and their roles, as aligned codes: weights, beliefs, conditions on answers, and the bounds."""
