"""What leaves the library: charts and files."""
