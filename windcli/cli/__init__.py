"""The command line. Each command parses, calls and prints; heavy imports wait for the call."""
