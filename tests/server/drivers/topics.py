"""What the frameworks' programs search, and an embedding that needs no model."""

import math

TOPICS = [
    {"dormouse", "hedgehog", "mammal"},
    {"wren", "thrush", "bird"},
    {"nuts", "berries", "food"},
]
# Name, text and weight in grams.
NOTES = [
    ("Dormouse", "the dormouse hoards nuts", 20),
    ("Hedgehog", "the hedgehog sleeps under leaves", 800),
    ("Thrush", "the thrush swallows berries", 80),
    ("Wren", "the wren sings under ivy", 9),
]


def embed(text):
    """Counts each topic's words. The last coordinate keeps the vector from being zero."""
    words = text.lower().split()
    return [float(sum(word in topic for word in words)) for topic in TOPICS] + [0.25]


def similarity(first, second):
    """The score that a cosine index gives two texts."""
    a, b = embed(first), embed(second)
    product = sum(x * y for x, y in zip(a, b, strict=True))
    return (1 + product / math.hypot(*a) / math.hypot(*b)) / 2


def check_ranking(found, query, names):
    """`found` must hold the pairs of name and score of just these notes, in this order."""
    assert [name for name, _ in found] == names, found
    texts = {name: text for name, text, _ in NOTES}
    assert all(math.isclose(score, similarity(query, texts[name]), abs_tol=1e-5) for name, score in found), found
