"""Causal features. They are chosen on the training rows, and from then on found by name."""

from windcli.forecasting.features.building import Features, choose_features, extend

__all__ = ["Features", "choose_features", "extend"]
