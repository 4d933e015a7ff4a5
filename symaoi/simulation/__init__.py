"""Sample paths of the models. It shares no code with the rules that bound them."""
