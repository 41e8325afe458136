"""An experiment's results as tables and charts."""
