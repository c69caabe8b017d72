"""Settings that only make the tests quicker."""

import gc
import os

import pytest

pytest.register_assert_rewrite("plants")

# As in the command. With a worker on each core, threads that wait for work take time from the others.
for library in ("OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

# A worker soon holds millions of lasting objects, which the collector would go over again and again.
gc.set_threshold(100_000, 50, 100)
