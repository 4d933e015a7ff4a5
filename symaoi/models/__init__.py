"""Sources and services. A model states its curves or its random law, and never an answer."""
