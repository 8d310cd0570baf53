"""`pagelab segments`: a workload, its runs in the kernel, and their pictures."""
