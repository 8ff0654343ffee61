import os

# Tests run side by side, and threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
