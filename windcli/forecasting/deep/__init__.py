"""Training and running a `TorchModel`. Only `training` and `isolation` import PyTorch."""
