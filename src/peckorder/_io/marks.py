"""The marks by which the start of a text shows its format. No table of comparisons has any of them."""

import itertools
import re

_C_COMMENTS = r"(?:\s++|(?://|#).*+|/\*(?s:.*?)\*/)*+"
_XML_PROLOG = r"(?:\s++|<\?(?s:.*?)\?>|<!--(?s:.*?)-->|<!DOCTYPE[^\[>]*+(?:\[[^\]]*+\]\s*)?>)*+"
# Front matter, comments and a Markdown fence may come first. Without a direction, `graph` must end its line.
MERMAID_HEADER = re.compile(
    r"(?:\s++|(?:```|~~~) *mermaid|--- *\n(?:(?! *+---).*+\n)*+ *+---"
    r"|%%\{(?:[^}]++|\}(?!%%))*+\}%%|%%.*+)*+"
    r"(?P<kind>flowchart(?:-elk)?|graph)"
    r"(?:[ \t]++(?:T[BD]|B[TR]|LR|RL|[<>^v])(?![^\s;])|[ \t]*+(?=\n(?!\s*+[\[{])))"
)
_ENCLOSED_NAME = re.compile(r'(?:^|[>=]) *+(?:\[[^\]\[]++\] *+(?:[>=/#]|$)|"[^"]++" *+[>=])')
_MOST_LINES = 300
_MOST_LINE_CHARACTERS = 2000


def is_preflib(head: str) -> bool:
    return head.startswith("#") and ("# ALTERNATIVE NAME" in head or "\n# DATA TYPE:" in head)


def is_answer_log(head: str) -> bool:
    """From version 2 on. A first row with a long list may be cut short.

    A header that was saved in another way still counts, since a table's reader would pass over the lists.
    """
    if re.match(r'\{"version": ?\d+, ?"(?:item_a|shown)":.*(?:"round":|\Z)', head):
        return True
    if "shown" not in head.lower():
        return False
    columns = {"item", "wins", "ties", "round", "answer", "shown", "ranking"}
    lines = head.split("\n", _MOST_LINES)[:_MOST_LINES]
    words = (re.findall(r"[a-z]+", line.lower()) for line in lines if not line.startswith(("{", "[")))
    return any(columns <= set(found) and len(found) <= 4 * len(columns) for found in words)


def is_pgn(head: str) -> bool:
    """Tags at the very start, or both players' tags after some other text."""
    if re.match(r'\[ *[A-Za-z]\w* *"[^\n]*" *\]\s*\[', head):
        return True
    return all(re.search(rf'\n\[{side} +"[^"\n]*"\] *\n', head) for side in ("White", "Black"))


def is_graphml(head: str) -> bool:
    return bool(re.match(rf"{_XML_PROLOG}<(?:\w+:)?graphml\b", head))


def is_gml(head: str) -> bool:
    """A few settings, such as `Creator "igraph"`, may come before the graph."""
    return bool(re.match(r'(?:\s++|#.*+|(?!graph\b)\w++\s++(?:"[^"]*+"|[\w.]++)){0,60}+graph\s*\[', head))


def is_dot(head: str) -> bool:
    name = r'(?:"[^"]*+"|[\w.-]*+)'
    return bool(re.match(rf"{_C_COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*+{name}{_C_COMMENTS}\{{", head, re.I))


def is_mermaid(head: str) -> bool:
    """`graph` could be a heading or a name, so a link must follow it."""
    header = MERMAID_HEADER.match(head)
    return bool(header and re.search(r"flowchart \w\w\s|--|==|\.-|~~~", head[header.start("kind") :]))


def is_pajek(head: str) -> bool:
    """Pajek passes over any text above the first heading."""
    return bool(re.search(r"^ *\*vertices[ \t]+\d[\d \t]*$", head, re.I | re.M))


def is_matrix_market(head: str) -> bool:
    return bool(re.match(r"%%? ?MatrixMarket\s", head, re.I))


def is_dimacs(head: str) -> bool:
    problem = r"p(?:[ \t]++\S++(?=[ \t]+\d+[ \t]+\d))?[ \t]+\d+[ \t]+\d+[ \t]*$"
    comments = r"(?:\s++|c.*+)*+"
    arc = r"[aenvdx][ \t]+\d"
    return bool(re.match(rf"{comments}{problem}{comments}{arc}|{comments}p (?:sp|max|min|tw) \d", head, re.M))


def is_blt(head: str) -> bool:
    """Two numbers, and then ballots that end in 0, or a 0 on its own before the names."""
    stream = r'\d++\s++\d++\s(?:[-\s=]++|[1-9]\d*+|0(?!\s++0\s++"))*+0\s++0\s++"'
    if re.match(stream, head):  # wherever its lines break
        return True
    header = re.match(
        rf"{_C_COMMENTS}\d+[ \t]+\d+[,;]*(?:\s+-\d+)*(?:\s*(?:\[.*|[#/].*|\n)| [\d= ]* 0 +0 +\")", head
    )
    if not header or header[0].endswith('"'):  # in that case the whole election is on one line
        return bool(header)
    lines = _content_lines(head[header.end() :])
    lines = [line.partition("#")[0].rstrip(",;") for line in lines if not line.startswith(("-", "[", "/*"))]
    ballots = [line.split() for line in lines if line]
    return ["0"] in ballots or (
        len(ballots) > 2 and all(words[-1] == "0" for words in ballots[:-1]) and max(map(len, ballots)) > 2
    )


def is_cef(head: str) -> bool:
    """A parameter at the top; or votes alone, of which one has a count, a weight or tags."""
    parameter = "candidates|number of seats|implicit ranking|weight allowed|voting methods?"
    if re.match(rf"(?:#.*+\s*+)*?#/ *(?:{parameter}) *:", head, re.I):
        return True
    if ">" not in head:
        return False
    lines = [line.partition("#")[0].strip() for line in _content_lines(head)]
    rankings = [line.rpartition("||")[2] for line in lines]
    if any(re.search(r"[,;\t<{]|^\d+ *[:*]", ranking) for ranking in rankings[:-1] or rankings):
        return False
    return any(">" in line and re.search(r"\|\||(?: \*| ?\^) ?\d+$", line) for line in lines)


def is_abif(head: str) -> bool:
    """Counted ballots with something that plain rankings lack: declarations, scores, brackets or comments."""
    if ":" not in head and "*" not in head:
        return False
    lines = _content_lines(head)
    ballots = [found[1] for line in lines if (found := re.match(r"\d+ *(?::|\* )\s*(.*)", line))]
    candidates = sum(bool(re.match(r"=[^:]+: *[\[\"\w]|\[[^\]]+\] *: *\w", line)) for line in lines)
    metadata = sum(bool(re.match(r'\{\s*"?[\w-]+"?\s*:|@\w+$', line)) for line in lines)
    if len(ballots) + candidates + metadata < len(lines) - 1:  # the last line may be cut short
        return False
    filled = [ballot for ballot in ballots if ballot]
    return (
        candidates > 1
        or bool(ballots and candidates + metadata)
        or _are_scored(filled, unspaced=all(re.match(r"\d+:\S", line) for line in lines))
        or (">" in "".join(filled) and (any(map(_ENCLOSED_NAME.search, filled)) or _are_commented(filled)))
    )


def _are_commented(ballots: list[str]) -> bool:
    """A name may hold `#`. A comment has words after a space, or follows a name that also stands alone."""
    names = {name.strip() for ballot in ballots for name in re.split("[>=]", ballot)}
    ends = (re.split("[>=]", ballot)[-1].strip().partition(" #") for ballot in ballots)
    return any(
        re.match(r"\s+\D", remark) or (re.match(r"\D", remark) and name.strip() in names)
        for name, _, remark in ends
    )


def _are_scored(ballots: list[str], unspaced: bool) -> bool:
    """Whether `/2` is a score. As part of a name it never varies, and need not agree with the order.

    With no space after their counts, such lines could not be read as plain rankings.
    """
    scores: dict[str, set[int]] = {}
    mentions = 0
    for number, ballot in enumerate(ballots):
        choices = (choice.rpartition("/") for choice in re.split("[,>=]", ballot.partition(" #")[0]))
        scored = [
            (name.strip(), int(score)) for name, _, score in choices if name and score.strip().isdecimal()
        ]
        if (number < 3 and not scored) or len(dict(scored)) < len(scored):
            return False
        if number == 0 and "," not in ballot and any(a[1] < b[1] for a, b in itertools.pairwise(scored)):
            return False
        mentions += len(scored)
        for name, score in scored:
            scores.setdefault(name, set()).add(score)
    if any(name[:1].isdecimal() for name in scores):  # fractions or dates
        return False
    varies = any(len(given) > 1 for given in scores.values())
    return bool(scores) and (varies or unspaced or mentions == len(scores))


def _content_lines(head: str) -> list[str]:
    """The first lines that are neither blank nor comments."""
    lines = (line.strip() for line in head.split("\n"))
    return [line[:_MOST_LINE_CHARACTERS] for line in lines if line and not line.startswith("#")][:_MOST_LINES]
