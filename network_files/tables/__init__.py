"""Split text and sheets into cells, and find out how a table holds its ties."""
