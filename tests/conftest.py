import gc
import os

from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Hypothesis also draws constants from whichever modules are loaded, which differs from run to run.
providers._get_local_constants = lambda: providers._local_constants

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A crash while one step is judged is to fail a test, and not only to be reported.
os.environ["SYMAOI_TRACEBACK"] = "1"

# sympy's caches fill the heap, and the default thresholds would have it scanned all the time.
gc.set_threshold(50_000, 20, 100)


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_build.py", "test_docs.py"))
