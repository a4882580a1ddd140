"""The shop, its exact times and bounds, and the plain timetable that checks every result."""
