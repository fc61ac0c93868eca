"""The ways of finding an order. `catalogue` lists them."""
