"""Private. From a folder of results to a report, a table, captioned copies and time-lapses."""
