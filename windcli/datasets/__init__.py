"""From a user's file, or the bundled data, to one regular table."""
