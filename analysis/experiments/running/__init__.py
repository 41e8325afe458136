"""An experiment from its design to its scores and sounds."""
