"""Tests of boot/, drivers/ and kernel/."""
