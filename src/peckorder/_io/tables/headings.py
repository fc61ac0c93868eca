"""What headings mean. This is the only place that knows their words.

A heading is matched by whole words: `HomeTeam`, `home_team` and `home.team` are all (home, team). There
"team" has a role, and "home" is a marker, which says which side of a duel the column is about. Headings with
opposite markers and the same other words, their stem, make a pair.

In each list, the words before the bar are firm. The rest are loose, and so are plurals and most words that
are run together. A table that can be read by its firm words is read so, whatever its loose ones say.
"""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence

from peckorder._io.text.names import clean_text

Words = tuple[str, ...]
# Words, each with its place in the list. Where two columns have one role, the earlier word is preferred.
Vocabulary = dict[str, int]
_FIRM: set[str] = set()


def _words(text: str) -> Vocabulary:
    firm, _, loose = text.partition("|")
    _FIRM.update(firm.split())
    return {word: k for k, word in enumerate(f"{firm} {loose}".split())}


class Role:
    # What is ranked; what may be, but as often describes something else; and the form that a name takes.
    ITEM = _words(
        "team player model item name club side fighter competitor contestant candidate system agent bot "
        "engine driver rider athlete runner horse classifier algorithm method solver generator option "
        "alternative entry school | boxer wrestler skater estimator llm"
    )
    ENTRY = _words(
        "participant | presenter applicant student project poster paper proposal submission product sample "
        "country nation animal individual condition stimulus image photo song document film movie language "
        "library framework"
    )
    CODE = _words("id code abbr | abbreviation")
    NAME = CODE | _words("name text p neutral display full username user")
    ACTOR = _words("actor | initiator aggressor")
    RECIPIENT = _words("recipient | receiver victim")
    NEED = _words("| prerequisite prerequisites prereq dependency dependencies depends requires")
    # Who gives marks; whoever or whatever gives one ballot; and what else tells contests apart.
    JUDGE = _words("judge juror jury rater reviewer annotator evaluator grader voter voting")
    TASK = _words("dataset data task benchmark problem instance")
    SUBJECT = _words("participant subject user") | TASK  # as often ranked as ranking
    VOTER = _words("voter judge respondent rater timestamp email ballot") | SUBJECT
    PROMPT = _words("question prompt instruction")
    CONTEST = _words(
        "game match race event contest track query round season year from | comparison tournament"
    )
    ROUND = _words("iteration seed fold run week turn | heat stage trial n size file")
    METRIC = _words("| metric measure")
    GROUP = _words("dataset group query query_id qid")
    SERIAL = _words("id no number index idx rownames unnamed 0 date time year")
    # Who won. A word of faring says how one side did, and does not point at the winner.
    WINNER = _words(
        "winner win wins won winning victor chosen preferred selected better best most picked | wl"
    )
    PICK = _words("best most picked")  # as often a bet, or a player of the match
    LOSER = _words("loser lose loss losses lost losing rejected worse worst least")
    TIE = _words("tie tied ties draw drawn draws")
    USUAL_OUTCOME = _words("winner label outcome result")
    OUTCOME = WINNER | USUAL_OUTCOME | _words("verdict choice preference vote decision judgment judgement")
    FARING = _words("result outcome score win won wins points margin | diff")
    CHANCE = _words("p prob probability margin")
    PART = _words("toss half ht first predicted prediction expected")
    # Numbers: a side's in a duel, a judge's, any where higher is better, and any where lower is.
    SCORE = _words("score scores goals goal runs pts points g sets frames legs result")
    MARK = _words("score scores points rate rating ratings stars")
    GRADE = _words("| tier grade")
    MERIT = _words("accuracy acc score value rating points pts goals f auc result votes mean runs | mrr")
    COST = _words(
        "loss error err rmse mse mae time runtime seconds duration latency | perplexity wer cost distance"
    )
    FAULT = _words("| errors faults fouls mistakes")
    SUMMARY = _words("| average avg mean median overall total parameters params size price votes")
    USUAL_PLACE = _words("position pos place placing rank ranking rk finish")
    PLACE = USUAL_PLACE | _words("ranks ranked | rankings places placement")
    VAGUE_PLACE = _words("pos finish | places")  # as in 'pos_reviews' and 'places_gained'
    ORDER = _words("rank ranks ranked ranking order choice pref preference place priority")
    # What weighs a row: always, in a narrow table, or perhaps. And what may rule it out.
    WEIGHT = _words("weight count")
    COUNT = _words("wins n_wins num_wins win_count counts freq frequency times weights")
    AMOUNT = _words("n num number votes voters value games total amount")
    VALID = _words("valid approved accepted completed finished")
    VOID = _words("invalid excluded void cancelled canceled deleted spam spoiled")
    # In an outcome's heading, the side that follows one of these is the opponent.
    VERSUS = _words("beat beats defeated defeats outperforms vs versus over against than")
    # Words that change no meaning, and those that show only that a row is a header.
    WHOLE = _words("final full time ft total")
    FILLER = WHOLE | _words("the is more finishing overall match game human judge response")
    COLUMN = _words(
        "node id entity col column first second opponent actor recipient rank choice home away white black "
        "winner loser won lost win lose winning losing chosen rejected"
    )


# The markers of the first side and of the second, in families.
_MARKERS = {
    "home": ("home h host local", "away a v visitor visiting road guest"),
    "colour": ("white w", "black b"),
    "corner": ("red r", "blue b"),
    "hand": ("left l", "right r"),
    "letter": ("a", "b"),
    "number": ("1 one first", "2 two second"),
    "index": ("0", "1"),
    "axis": ("x i", "y j"),
    "own": ("for team player", "against opponent opp"),
    "result": ("winner winning win won w chosen", "loser losing lose loss lost l rejected"),
}
MARKERS = {family: (_words(ours), _words(theirs)) for family, (ours, theirs) in _MARKERS.items()}


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(first, second) for first, _, second in (pair.partition("/") for pair in text.split())]


# Whole headings that need no evidence from the cells, in order of preference.
DIRECTED = _pairs("winner/loser winner_name/loser_name winner_id/loser_id chosen/rejected source/target")
# These give way to two sides: beside those, `from` and `to` are more likely dates than items.
LOOSELY_DIRECTED = _pairs("winning_team/losing_team better/worse from/to src/dst")
# These must stand over words, as numbers under them may be measurements.
WORDED_DIRECTED = _pairs("dominant/subordinate best/worst")
# These give way to any other reading. The second kind must stand over words too.
WEAKLY_DIRECTED = _pairs("above/below importer/imported caller/callee")
WEAKLY_WORDED = _pairs("higher/lower upper/lower before/after winner/opponent")
SIDES = _pairs(
    "left/right model_a/model_b home_team/away_team home/away team1/team2 team_1/team_2 team_a/team_b "
    "player1/player2 player_1/player_2 player_a/player_b"
)
SCORES = _pairs(
    "home_score/away_score home_goals/away_goals left_score/right_score score1/score2 score_1/score_2 "
    "score_a/score_b"
)
RECORDS = _pairs("wins/losses won/lost w/l victories/defeats")
# Words that cells hold in place of numbers, as values of the option `levels`.
SCALES = [
    "win=won=w=winner=victory > draw=d=tie=t=tied > loss=lose=lost=l=loser=defeat",
    "S > A > B > C > D > E > F",
    "strongly agree > agree > somewhat agree > neutral=neither agree nor disagree > somewhat disagree > "
    "disagree > strongly disagree",
    "excellent > very good > good > fair=average=ok > poor > very poor",
]

# Other spellings and other languages.
_SYNONYMS = {
    "home goals": "fthg hg",
    "away goals": "ftag ag",
    "goals for": "gf",
    "goals against": "ga",
    "home": "heim domicile casa thuis mandante",
    "away": "gast auswärts extérieur exterieur visitante fora",
    "result": "ftr res ergebnis resultado résultat resultat risultato uitslag",
    "goals": "tore goles gols buts placar",
    "winner": "gewinner sieger gagnant vainqueur ganador vencedor",
    "loser": "verlierer perdant perdedor",
    "chosen": "| preferred selected",
    "rejected": "unchosen dispreferred",
    "opponent": "| op other enemy rival",
    "team": "| equipo équipe equipe mannschaft squadra",
    "player": "| jugador jogador joueur spieler giocatore",
    "algorithm": "| algoritmo algorithme algorithmus",
    "points": "| puntos pontos punkte punti",
    "rank": "| ranker",
    "place": "| platz platzierung",
    "time": "| tiempo temps tempo zeit",
}
_ENGLISH = {word: english.split() for english, words in _SYNONYMS.items() for word in _words(words)}
_LOOSE_SYNONYMS = {word for words in _SYNONYMS.values() for word in words.partition("|")[2].split()}
# Elsewhere, 'to' says who gets the point or the vote.
_COMPARED = re.compile(r"\b(chosen|preferred|superior|compared|relative) to\b", re.I)
_NEGATED = re.compile(rf"\b(?:not|non|less|least) (?:{'|'.join(Role.WINNER)})\b")
_WORD = re.compile(r"[A-Z]+(?![^\W\dA-Z_])|[A-Z]?[^\W\dA-Z_]+|\d+")
_KNOWN = {word for role in vars(Role).values() if isinstance(role, dict) for word in role}
_KNOWN.update(*itertools.chain(*MARKERS.values()))
_PAIRED = {*itertools.chain(*DIRECTED, *LOOSELY_DIRECTED, *WORDED_DIRECTED, *WEAKLY_DIRECTED)}
# Rows headed 'participants' or 'tasks' are as often what is ranked as who ranks it.
_PLURALS = {f"{word}s": word for word in Role.ITEM | Role.ENTRY if word not in Role.VOTER}
_PLURALS |= {f"{word}s": word for word in [*Role.JUDGE, "dataset"]}
# A side's marker may be run into what it marks.
_MARKED = re.compile(r"(home|away|visitor|[havwl])(team|score|goals?|pts|points)(id|name)?|(pts|score)([wl])")
# These are parted even from an unknown word, as in `avgrank`; but not in `Frank`.
_AFFIXED = re.compile(r"(\w\w+)(rank|ranking)|(\w{3,})(position)|(\w*?)(scores?|points|ratings?)(\w*)")


@functools.lru_cache(4096)
def words_of(heading: str, firm: bool = False) -> Words:
    """In English, in the singular, and parted where they are run together; or knowing only firm words."""
    written = map(str.lower, _WORD.findall(clean_text(heading[:300])))
    words = itertools.chain.from_iterable(map(_firmly if firm else _loosely, written))
    return tuple(_COMPARED.sub(r"\1 over", _NEGATED.sub("rejected", " ".join(words))).split())


def _marked_parts(word: str) -> Words:
    return tuple(filter(None, marked.groups())) if (marked := _MARKED.fullmatch(word)) else ()


def _firmly(word: str) -> Sequence[str]:
    """A loose word is put in capitals, in which no list has it."""
    if word in _ENGLISH and word not in _LOOSE_SYNONYMS:
        return _ENGLISH[word]
    return _marked_parts(word) or [word.upper() if word in _KNOWN and word not in _FIRM else word]


def _loosely(word: str) -> Sequence[str]:
    return _ENGLISH.get(word) or _marked_parts(word) or _known_parts(word) or without_affixes([word])


def without_affixes(words: Sequence[str]) -> Words:
    parts: list[str] = []
    for word in words:
        affixed = None if word in _KNOWN else _AFFIXED.fullmatch(word)
        parts += filter(None, affixed.groups()) if affixed else [word]
    return tuple(parts)


@functools.lru_cache(4096)
def _known_parts(word: str, initials: str = "havwl") -> Words:
    """The known words that are run together in this one, after any side's initial: `hometeamid`, `hgoal`."""
    if word in _KNOWN or word in _PLURALS:
        return (word if word in _KNOWN else _PLURALS[word],)
    for cut in range(1, len(word) - 1):
        head, rest = word[:cut], word[cut:]
        worded = head in _KNOWN and cut > 2
        fits = (worded or head in [*initials]) if len(rest) > 2 else worded and rest == "id"
        if fits and (parts := _known_parts(rest, "")):
            return head, *parts
    return ()


def is_known(words: Words) -> bool:
    return any(word in _KNOWN or word in _PAIRED for word in words if len(word) > 2)


def markings(words: Words) -> Iterator[tuple[str, int, Words]]:
    """Each way to take a marker from these words: its family, its side (0 or 1), and the stem."""
    for at, word in enumerate(words):
        for family, sides in MARKERS.items():
            for side, markers in enumerate(sides):
                if word in markers:
                    yield family, side, words[:at] + words[at + 1 :]


def pairing(one: Words, other: Words) -> tuple[str, int] | None:
    """If the headings have opposite markers, their family and the side of the first."""
    theirs = {(family, side) for family, side, _ in markings(tuple(set(other) - set(one)))}
    ours = {(family, side) for family, side, _ in markings(tuple(set(one) - set(other)))}
    found = [(family, side) for family in MARKERS for side in (0, 1) if (family, side) in ours]
    return next(((family, side) for family, side in found if (family, 1 - side) in theirs), None)
