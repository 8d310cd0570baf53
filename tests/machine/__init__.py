"""Tests of the tools' machine layer: the launcher."""
