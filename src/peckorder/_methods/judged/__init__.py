"""Ranking with a judge whose answers are costly, so that only a few pairs or lists can be asked about.

Questions go in rounds (`rounds`). Before each, plausible orders are drawn (`posterior`) from the answers so
far (`tallies`) under a model of the judge's mistakes (`noise`), and the least settled items meet their
neighbours (`pair_questions`, `list_questions`). The judge is called (`calling`), perhaps a language model
(`chat`), and each answer is saved as it arrives (`log`). The final order is the one with the fewest upsets
expected over all pairs (`ordering`).
"""
