"""Private. The controller: its states, its safety rules, and demonstrations."""
