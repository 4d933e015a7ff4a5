"""Ways to share a server with other flows, one in each file."""
