"""Forecasters that hold no other: each gives a model what it reads."""
