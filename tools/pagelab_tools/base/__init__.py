"""Layer 1: errors, the source tree and the host, tables, markup and plots."""
