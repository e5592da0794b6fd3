"""Fuse two surveys of different people through a small third survey, the glue."""
