"""Settings that make the tests quicker, and the division into quick and thorough ones."""

import gc
import os
from collections import Counter

import pytest

pytest.register_assert_rewrite("plants")

# As in the command. With a worker on each core, threads that wait for work take time from the others.
for library in ("OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

# A worker soon holds millions of lasting objects, which the collector would go over again and again.
gc.set_threshold(100_000, 50, 100)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test that is `sampled(every=n)`, every nth case is quick and the others are thorough."""
    seen = Counter()
    for item in items:
        if sampled := item.get_closest_marker("sampled"):
            if seen[item.function] % sampled.kwargs["every"]:
                item.add_marker(pytest.mark.thorough)
            seen[item.function] += 1
