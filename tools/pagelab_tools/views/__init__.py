"""Layer 5: words and pictures. The narration, the report, the web page and the debugger."""
