import subprocess
import sys

SCRIPT = """
import sys
from concurrent.futures import ThreadPoolExecutor
from symaoi import delay, minplus
sys.setswitchinterval(1e-5)
def call(k):
    upper, service = f"Min({k + 2}*p*t, b + r*t)", "R*Max(0, t - T)"
    if k % 2:
        return minplus.deconvolution(upper, service, assume="r < R")
    return delay(f"Envelopes({upper}, 0)", f"ServiceCurve({service})").expr
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(call, range(8))) == list(map(call, range(8)))
"""


def test_minplus_and_bounds_do_not_wait_for_each_other():
    """In a process of its own, since a deadlock cannot be interrupted."""
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr[-2000:]
