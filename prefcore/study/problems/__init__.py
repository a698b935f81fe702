"""The problems of a study: users' own ones, their versions, their fronts and their units."""
