"""Questions asked of a study or a fit."""
