"""Sample paths of the models. It reads their laws and shares no code with the rules that bound them."""
