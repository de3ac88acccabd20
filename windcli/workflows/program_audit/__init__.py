"""Showing by experiment whether anyone's program looks ahead."""
