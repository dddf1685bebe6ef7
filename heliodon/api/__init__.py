"""Private. The functions and classes that the top of the package offers to users."""
