"""From bytes to cells: delimited text, Excel, SPSS, Stata and Parquet."""
