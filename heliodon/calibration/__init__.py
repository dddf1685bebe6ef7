"""Private. From a gnomon's shadows to a rig's errors, and the proof of what is left."""
