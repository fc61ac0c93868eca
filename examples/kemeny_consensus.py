"""The order that a panel disagrees with least, beside the order by points (Borda's count)."""

import peckorder

ballots = [
    ["pizza", "curry", "tacos", "sushi"],
    ["curry", "tacos", "sushi", "pizza"],
    ["sushi", {"curry", "tacos"}, "pizza"],  # a set holds level items
]
panel = peckorder.from_rankings(ballots, weights=[5, 3, 1])
for name, method in (("Kemeny", "exact"), ("Borda", "wins")):
    result = peckorder.rank(panel, method)
    print(f"{name}: {' > '.join(result.order)}; {result.cost} disagreements; {result.guarantee}")
