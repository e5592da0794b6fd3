"""Plotly figures. Each takes a table from the library and escapes the text in it."""
