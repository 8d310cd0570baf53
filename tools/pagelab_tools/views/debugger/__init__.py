"""`pagelab debug`. session.py runs in the launcher, and everything else inside gdb."""
