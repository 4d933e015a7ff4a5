"""The search for counterexamples, and for what would mend a refuted step."""
