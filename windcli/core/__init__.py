"""What every layer shares: errors, settings, the registry, seeds and storage helpers."""
