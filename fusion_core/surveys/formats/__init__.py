"""Files that are not plain text: Excel, SPSS, Stata and Parquet."""
