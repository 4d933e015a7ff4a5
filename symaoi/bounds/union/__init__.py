"""The method of Chernoff and union bounds, for one hop and for tandems."""
