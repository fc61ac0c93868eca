"""Rank from pairwise outcomes with the fewest upsets."""
