"""Routes and assignments: insertion, repair, the period's search, look-ahead and reasons."""
