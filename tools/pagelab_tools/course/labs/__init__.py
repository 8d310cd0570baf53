"""`pagelab lab`: student trees made from the real source, and their graders."""
