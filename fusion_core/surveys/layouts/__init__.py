"""How survey tools and people arrange a table: header rows, checkbox blocks, ticks and counts."""
