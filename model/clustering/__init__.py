"""Opinion clusters, the exact time at which they have converged, and the measures that pass over all ties."""
