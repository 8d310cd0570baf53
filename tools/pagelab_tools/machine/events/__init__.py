"""The kernel's event stream on the host: its records, and stored logs of them."""
