"""Private. The browser front end and the HTTP API: parse, call a workflow, show."""
