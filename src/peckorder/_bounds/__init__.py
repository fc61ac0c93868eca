"""Proved lower bounds on the cost of every order."""
