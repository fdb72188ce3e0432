"""The arrays that a run is made of: its random stream, its ties, its counters and its tables of values."""
