"""Plain descriptions of distributions and random processes, read by the rules and by the simulator."""
