"""Private. One file or folder per way to reach hardware, behind the `Driver` protocol."""
