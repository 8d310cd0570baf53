"""Tests of the book, the exercises and the labs."""
