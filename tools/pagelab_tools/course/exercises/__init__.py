"""`pagelab exercise`: problems that fit on paper, and their worked answers."""
