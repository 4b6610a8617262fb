"""The Learn page. Start with `course.py`, which lists the lessons. The other files hold them."""
