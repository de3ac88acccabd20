"""Deep models on PyTorch. Only `networks` imports it, and `forecasting/deep` trains them."""
