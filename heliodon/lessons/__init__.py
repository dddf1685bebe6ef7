"""Private. Lessons: moments to show, with words whose figures are computed."""
