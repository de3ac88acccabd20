"""Forecasters that add one thing to the forecaster inside them."""
