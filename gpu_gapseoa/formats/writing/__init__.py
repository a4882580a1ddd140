"""Results and timetables on disk."""
