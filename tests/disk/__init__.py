"""Tests of the tools' disk layer."""
