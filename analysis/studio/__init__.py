"""Contour fits, comparisons of pitch marks, and the studio that reshapes a recording."""
