"""Tables and charts, described once and shown on a page or exported for a paper."""
