"""Layer 3: build a kernel, boot it, talk to it, and read its results and events."""
