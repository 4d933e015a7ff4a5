"""Values from definitions, brute force and small simulations, with no use of any rule."""
