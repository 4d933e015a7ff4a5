"""Age, delay and backlog: the starting term and the strategy, by method."""
