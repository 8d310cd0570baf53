"""Tests of user/: the shell and the workloads."""
