"""What the report and the web page share: their drawing, and how each becomes one HTML file."""
