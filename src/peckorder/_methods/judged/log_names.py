"""Names for the user's items, by which a log knows them from one run to the next."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

_LONGEST = 500
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def name_of(item: Any, longest: int = _LONGEST) -> str:
    """Text is its own name. Other items are named by their content, and long names end in a digest."""
    content = plain(item)
    text = content if isinstance(content, str) else json.dumps(content, ensure_ascii=False)
    encoded = text.encode("utf-8", "backslashreplace")
    text = encoded.decode()
    if len(text) > longest:
        return f"{text[: longest - 20]}... {hashlib.sha256(encoded).hexdigest()[:16]}"
    return text


def same(one: Any, other: Any) -> bool:
    try:
        return one is other or (type(one) is type(other) and bool(np.all(one == other)))
    except ValueError:  # objects that hold arrays have no plain equality
        return False


def plain(item: Any, outer: Sequence[int] = ()) -> Any:
    """As JSON can hold it, without what varies between runs: addresses, and the order of keys and sets."""
    if item is None or isinstance(item, str | int | float):
        return item
    if id(item) in outer:
        return "..."
    outer = [*outer, id(item)]
    if isinstance(item, dict):
        entries = {name_of(key): plain(value, outer) for key, value in item.items()}
        return dict(sorted(entries.items()))
    if isinstance(item, list | tuple):
        return [plain(entry, outer) for entry in item]
    if isinstance(item, set | frozenset):
        return sorted(map(name_of, item))
    if hasattr(item, "tolist"):  # an array's own text leaves out its middle
        return plain(item.tolist(), outer)
    own_text = type(item).__str__ is not object.__str__
    by_fields = type(item).__repr__ is object.__repr__ or hasattr(item, "__dataclass_fields__")
    if by_fields and not own_text and getattr(item, "__dict__", None):
        return plain(vars(item), outer)
    return _ADDRESS.sub("", str(item))
