"""For each theorem that speaks of the model, its instance recomputed from the model."""

# Importing a family registers its comparisons.
from symaoi.verify.instances import (  # noqa: F401
    compositions,
    curves,
    delays,
    events,
    processes,
    recalled,
    sojourn,
    sources,
    stages,
    tandems,
    updates,
)
from symaoi.verify.instances.registry import RuleUse, fits_model, needs_model

__all__ = ["RuleUse", "fits_model", "needs_model"]
