"""Tests of the project as a whole: its shape, its build and its installation."""
