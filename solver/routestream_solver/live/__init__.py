"""A model that is kept and changed, for a fleet whose stops and vehicles come and go."""
