"""The measurements of `pagelab bench`. Each sets two things side by side in one run."""
