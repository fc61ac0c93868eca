"""Proofs that an order of one strong component is the best."""
