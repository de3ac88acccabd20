"""One file per command. Its function `command` becomes the command of the same name."""
