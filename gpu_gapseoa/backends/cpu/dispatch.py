"""The plain timetable of problem/dispatch.py, compiled for large shops."""

from ...problem import dispatch
from .jit import helper, kernel

helper(dispatch.worked)
helper(dispatch.hand_on)
compiled_serve = kernel(dispatch.serve)
