"""Classification and regression trees on context features.

scikit-learn's trees cannot ask about a category or leave out a contour's unvoiced points, and
stepwise selection grows thousands of trees, so these have their own loop.
"""
