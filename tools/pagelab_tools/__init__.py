"""The host side of pagelab: it builds the kernel, boots it, and studies what happened."""

# Stored files name the release that wrote them. Readers go by each format's own version instead.
VERSION = "1.2.0"
