"""What every reader needs: options, limits, unpacking, decoding, and the graph that comes out."""
