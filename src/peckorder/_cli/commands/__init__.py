"""The commands, each in a file of its name, or with those that share its subject."""
