"""Tests of the simulator, its trace readers and `replay`."""
