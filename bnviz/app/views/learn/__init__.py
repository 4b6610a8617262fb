"""The Learn page. Start with `course.py`, which lists the lessons. `examples.py` holds the runs that they share."""
