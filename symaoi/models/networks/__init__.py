"""Loss and tandems."""
