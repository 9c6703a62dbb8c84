"""Measures and estimates the channels through a movable intelligent surface. See docs/python.md.

Positions and slots count from 1 and states from 0, as everywhere in mislab.
"""

from .bench import Bench, Snapshot, join, start
from .jobs import calibrate, compare, estimate, measure, resume, run, steer
from .program import MislabError, MislabWarning
from .results import Outcome, Result, load_result, load_run

__all__ = [
    "Bench", "MislabError", "MislabWarning", "Outcome", "Result", "Snapshot", "calibrate",
    "compare", "estimate", "join", "load_result", "load_run", "measure", "resume", "run", "start",
    "steer",
]
