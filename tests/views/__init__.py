"""Tests of the narration, the report, the web page and the debugger."""
