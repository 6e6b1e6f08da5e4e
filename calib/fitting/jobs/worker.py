"""A worker process: reads the work and then lists of positions, and answers each with results."""

import os
import pickle
import sys
from importlib import import_module


def serve() -> None:
    """Ends when the parent closes the pipe, however the parent ends."""
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not reach the pipe
        work = pickle.load(sys.stdin.buffer)
        # Loaded before the first answer, so that no job waits for a worker that is still starting.
        import_module("lmfit")
        positions: list[int] = []
        while True:
            pickle.dump(work.run(positions), answers)
            answers.flush()
            try:
                positions = pickle.load(sys.stdin.buffer)
            except EOFError:
                return


if __name__ == "__main__":
    serve()
