"""Private. Shadow studies: the file, the plan, the run and the report."""
