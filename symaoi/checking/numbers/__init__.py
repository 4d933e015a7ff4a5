"""Values of terms at points, and points that meet the assumptions."""
