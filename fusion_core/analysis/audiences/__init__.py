"""Audiences: their rules, profiles and reach."""
