"""Tests of mm/."""
