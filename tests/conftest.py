import gc
import os

# Test processes run side by side, so each keeps to one core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import settings

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

# Compiling and drawing make many small objects, and collecting them often takes much of the time.
gc.set_threshold(200_000, 50, 100)
