"""Layer 2: from files and packages to a disk image."""
