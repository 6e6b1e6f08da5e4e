"""Jobs that other processes can import."""

import os
import time

import numpy as np


def draw(problem, job, marks=None):
    """Waits until two processes have each begun a job, if given a folder to meet in."""
    if marks is not None:
        (marks / str(os.getpid())).touch()
        deadline = time.monotonic() + 60
        while len(list(marks.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
        time.sleep(0.02)
    return np.random.default_rng(job).random(2) + problem.points["measured"].sum()


def fatal_elsewhere(problem, job, marks, home):
    result = draw(problem, job, marks)
    if os.getpid() != home:
        os._exit(1)
    return result
