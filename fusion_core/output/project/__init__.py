"""The project file. docs/project-file.md describes its format."""
