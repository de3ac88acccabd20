"""Scores as pure functions of arrays. An undefined score is NaN, never 0."""
