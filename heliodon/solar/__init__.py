"""Private. Where the sun is: ephemeris, textbook formulas, sites, times, rise and set."""
