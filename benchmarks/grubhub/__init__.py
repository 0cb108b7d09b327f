"""Real meal-delivery days from Grubhub (Reyes and others, 2018)."""
