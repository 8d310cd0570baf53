"""Layer 6: labs, their grading, and exercises."""
