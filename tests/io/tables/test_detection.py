"""The score and the checks: what is refused, what is warned of, and what no name can change."""

import itertools
import json
import random

import pytest

import peckorder
from peckorder._io.tables.headings import Role, words_of
from tests.helpers.places import SHARED
from tests.helpers.reading import delimited, save, totals, workbook
from tests.io.tables.corpus import CORPUS
from tests.io.tables.test_corpus import suggested
from tests.io.test_advice import run

READING = SHARED / "reading" / "expected.json"
CASES = json.loads(READING.read_text()) if READING.exists() else {}
TABLES = [
    name for name in CASES if name.endswith((".csv", ".jsonl")) or name in ("slash.txt", "team_hash.txt")
]


def has_facts(result, case):
    found = result and result | {"first": result["order"][0]}
    facts = {key: value for key, value in case.items() if key not in ("flags", "only_with_flags")}
    return bool(found) and {key: found[key] for key in facts} == facts


@pytest.mark.skipif(not CASES, reason="the shared readings are absent")
@pytest.mark.parametrize("name", TABLES)
def test_the_shared_readings(name):
    path, case = READING.with_name(name), CASES[name]
    if "--sql" in case["flags"]:
        pytest.importorskip("duckdb")
    assert has_facts(run("rank", path, *case["flags"])[0], case)
    if not case.get("only_with_flags"):
        result, commands = run("rank", path)
        assert result is None or has_facts(result, case)
        assert not commands or has_facts(run(*commands[0])[0], case)


# Names that hold, or are, the words of headings and of outcomes.
NAMES = [
    *(
        "Frank",
        "Franklin",
        "Rankin",
        "Placido",
        "Fireplace",
        "Scoresby",
        "Pointer",
        "Winnie",
        "Lester",
        "Ann",
    ),
    *("rank", "Place", "score", "Points", "rating", "winner", "loser", "first", "second", "left", "right"),
    *("A", "B", "1", "2", "0", "home", "away", "W", "L", "best", "worst", "time", "Count", "model_a", "S"),
]


def layouts(items, judges):
    """Tables in which the items stand in this order."""
    marks = {"{}": 1, "{} rank": 1, "score {}": -1, "{} points": -1}
    for pattern, sign in marks.items():
        rows = [
            [item, *[k + 1 if sign > 0 else len(items) - k] * len(judges)] for k, item in enumerate(items)
        ]
        yield [["item", *map(pattern.format, judges)], *rows]
    for pattern in ("{}", "Rank them [{}]"):
        yield [
            ["voter", *map(pattern.format, items)],
            *([judge, *range(1, len(items) + 1)] for judge in judges),
        ]
    yield [["judge", "item", "rank"], *([j, item, k + 1] for j in judges for k, item in enumerate(items))]
    yield [["voter", *(f"rank{k + 1}" for k in range(len(items)))], *([judge, *items] for judge in judges)]
    games = [(u, v, k % 2) for k, (u, v) in enumerate(itertools.combinations(items, 2))]
    yield [["winner", "loser"], *((u, v) for u, v, _ in games)]
    for sides in (["left", "right"], ["model_a", "model_b"], ["home", "away"], ["player1", "player2"]):
        yield [[*sides, "winner"], *([v, u, u] if turn else [u, v, u] for u, v, turn in games)]
    yield [["", *items], *([u, *(int(k < at) for at in range(len(items)))] for k, u in enumerate(items))]


def test_renaming_an_item_or_a_judge_never_reverses_an_order(tmp_path):
    chance, read, tried = random.Random(0), 0, 0
    for _ in range(25):
        items, judges = ["Ash", "Elm", "Oak", "Yew"], ["Pat", "Sam", "Kim"]
        for name in chance.sample(NAMES, chance.randint(1, 3)):
            renamed = chance.choice([items, judges])
            renamed[chance.randrange(len(renamed))] = name
        for rows in layouts(items, judges):
            tried += 1
            try:
                found = totals(save(tmp_path, delimited(rows)))
            except peckorder.InputError:
                continue
            read += 1
            assert not set(found) & set(itertools.combinations(items[::-1], 2)), rows
    assert read > 0.9 * tried


def lines(header, row, count=12):
    return header + "\n" + "".join(row(k) + "\n" for k in range(count))


def game(k):
    return "abcde"[k % 5], "abcde"[(k + 1 + k // 5) % 5]


@pytest.mark.parametrize(
    ("content", "sign"),
    [
        (lines("left,right,winner", lambda k: "a,a,left" if k % 2 else "a,b,left"), "the same in 6 of"),
        (
            lines("char1,char2,winner", lambda k: "{0},{1},{0}".format(*game(k)) if k % 3 else "a,a,a"),
            "in 4 of",
        ),
        (lines("from,to", lambda k: f"2031-01-{k + 1:02},2031-01-{k + 2:02}"), "items would be dates"),
        (lines("from,to", lambda k: f"1:0{k % 9}.5,1:0{k % 9 + 1}.5"), "items would be measurements"),
        (lines("chosen,rejected", lambda k: f"yes {k},no {k}"), "no item meets two others"),
        (lines("player,rank", lambda k: f"p{k},{900 - 7 * k}"), "none is below 823"),
        (
            lines("model,a score,b score,c score,d score", lambda k: f"m{k},{k},{k},{k},{-k}"),
            "lower may be better in 'd score'",
        ),
        (lines("model,score,error score", lambda k: f"m{k},{k},{k}"), "lowest='error score'"),
        (
            lines("winner,loser,score", lambda k: "{},{},2-{}".format(*game(k), k % 3)),
            "outcomes='2-2=tie,*=first'",
        ),
        (lines("a,b,1933", lambda k: "{},{},{}".format(*game(k), 1936 + k)), "no_weight=True"),
        (lines("item1,item2,bleaker_choice", lambda k: "{0},{1},{0}".format(*game(k))), "reverse=True"),
        (lines("left,right,winner,label", lambda k: "{0},{1},{0},{1}".format(*game(k))), "outcome='label'"),
        (
            lines(
                "home,away,home_goals,away_goals,home_points,away_points",
                lambda k: "{},{},2,1,12,{}".format(*game(k), 6 if k else 13),
            ),
            "scores=('home_points', 'away_points')",
        ),
        (
            lines("players,ranking", lambda k: "{};{},{};{}".format(*game(k), k % 2, 1 - k % 2)),
            "places of others",
        ),
    ],
)
def test_a_sign_of_a_wrong_reading_earns_a_warning(tmp_path, content, sign):
    assert any(sign in warning for warning in peckorder.inspect(save(tmp_path, content)).warnings)


def test_only_the_judges_of_a_grid_are_said_to_run_the_other_way(tmp_path):
    path = save(tmp_path, lines("time,team,points,rank", lambda k: f"{k}.5,t{k},{k},{12 - k}"))
    warnings = peckorder.read(path, format="scores").description.warnings
    assert [warning for warning in warnings if "lowest='rank')" in warning]


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        (lines("left,right,winner,label", lambda k: "{0},{1},{0},left".format(*game(k))), {}),
        ("winner_name,loser_name,score\na,b,6-4 6-3\nb,c,3-3 RET\na,c,6-1 6-0\n", {}),
        ("from,to\nRoe v. Wade,Doe v. Bolton\nDoe v. Bolton,Poe v. Ullman\n", {}),
        ("day,A,B,C\n2031-01-01,1st,2nd,3rd\n2031-01-02,2nd,1st,3rd\n", {"columns": "2-4"}),
        ("# candidates: a, b, c\na, b, c\nb, a, c\n", {}),
    ],
    ids=[
        "two outcomes that agree",
        "a retirement",
        "court cases",
        "picked places",
        "a comment that lists the items",
    ],
)
def test_a_sound_reading_earns_none(tmp_path, content, keywords):
    assert peckorder.inspect(peckorder.read(save(tmp_path, content), **keywords)).warnings == []


def test_rivals_that_disagree_are_both_suggested(tmp_path):
    content = "voter,Tea [a],Tea [b],Tea [c],Jam [x],Jam [y],Jam [z]\n" + "v,1,2,3,3,1,2\n" * 3
    with pytest.raises(peckorder.InputError, match="use one of") as refusal:
        peckorder.read(save(tmp_path, content))
    assert [source.labels for source in suggested(str(refusal.value))] == [[*"abc"], [*"xyz"]]


def test_of_two_outcomes_the_first_is_read_and_the_other_offered(tmp_path):
    content = lines("left,right,human_choice,verdict", lambda k: "{0},{1},{0},{1}".format(*game(k)))
    source = peckorder.read(save(tmp_path, content))
    read, (other,) = totals(source), suggested(source.description.warnings[0])
    assert read["a", "b"] == 1 and totals(other) == {pair[::-1]: count for pair, count in read.items()}


def test_a_stated_layout_is_only_warned_of(tmp_path):
    path = save(tmp_path, lines("team,opponent,result", lambda k: "{0},{1},W\n{1},{0},L".format(*game(k))))
    source = peckorder.read(path, sides=(1, 2), outcome=3)
    assert sum(totals(source).values()) == 24
    (once,) = suggested(source.description.warnings[0])
    assert sum(totals(once).values()) == 12


@pytest.mark.parametrize("more", ["", "1,c v a,L\n2,a v b,W\n"], ids=["two bouts", "bouts that recur"])
def test_both_sides_in_one_cell_get_a_query(tmp_path, more):
    pytest.importorskip("duckdb")
    path = save(tmp_path, 'id,"the ""bout""",result\n1,a v b,W\n2,c v b,L\n' + more)
    result, (command,) = run("rank", path)
    assert result is None and run(*command)[0]["order"] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("content", "order"),
    [
        (
            "p,player1,player2,player3,score1,score2,score3\nx,a,b,c,1,9,5\ny,c,b,a,6,7,2\nz,c,a,,3,1,\n",
            "bca",
        ),
        ("player1,player2,player3,score1,score2,score3\na,b,c,9,10,2\nb,c,a,9,3,DNF\nb,a,c,12,8,1\n", "bac"),
        ("algorithm,input,seconds\na,x,5\na,x,1\nb,x,2\nb,x,2\na,y,9\na,y,7\nb,y,1\nb,y,3\n", "ba"),
    ],
    ids=["numbered slots", "a word among the scores", "repeated runs"],
)
def test_a_layout_that_no_flag_describes_gets_a_query(tmp_path, content, order):
    pytest.importorskip("duckdb")
    result, (command,) = run("rank", save(tmp_path, content))
    assert result is None and "--sql" in command and run(*command)[0]["order"] == [*order]


def square(cell, more=""):
    names = "abcdef"
    rows = (",".join([u, *(str(cell(i, j)) for j in range(6))]) + more for i, u in enumerate(names))
    return "\n".join(["," + ",".join(names) + (more and ",age"), *rows]) + "\n"


def test_a_square_in_which_each_item_ranks_the_others_is_no_matrix_of_wins(tmp_path):
    with pytest.raises(peckorder.InputError, match="format='ranks', transpose=True"):
        peckorder.read(save(tmp_path, square(lambda i, j: (j - i) % 6)))


def test_a_matrix_beside_a_column_about_its_items_is_told_its_columns(tmp_path):
    with pytest.raises(peckorder.InputError) as refusal:
        peckorder.read(save(tmp_path, square(lambda i, j: int(i < j), ",7")))
    assert totals(suggested(str(refusal.value))[0]) == dict.fromkeys(itertools.combinations("abcdef", 2), 1)


def test_the_contests_are_those_that_each_have_a_winner(tmp_path):
    entrants = ((fleet, place) for fleet in range(2) for place in range(1, 9))
    rows = [
        [place, "WXYZ"[(place // 2 + fleet) % 4], f"h{fleet}{place}", "GS"[fleet]]
        for fleet, place in entrants
    ]
    source = peckorder.read(save(tmp_path, delimited([["Rank", "Nat", "Name", "Fleet"], *rows])))
    assert "of 'Fleet'" in source.description.layout


def test_prose_is_no_header(tmp_path):
    prose = "from here to there " * 6
    path = save(tmp_path, f"p\tq\tnote\na\tb\t{prose}\nb\tc\t{prose}\n")
    assert totals(peckorder.read(path, winner="p", loser="q")) == {("a", "b"): 1, ("b", "c"): 1}


def test_rounds_of_like_records_are_one_table(tmp_path):
    rounds = {"1": [{"winner": "a", "loser": "b"}], "final": [{"winner": "b", "loser": "c"}]}
    path = save(tmp_path, json.dumps(rounds))
    assert totals(path) == {("a", "b"): 1, ("b", "c"): 1}
    assert totals(peckorder.read(path, where="list=final")) == {("b", "c"): 1}


def test_records_under_their_names_are_rows(tmp_path):
    models = {name: {"link": "x", "scores": {"arc": k, "gsm": 2 * k}} for k, name in enumerate("abc")}
    source = peckorder.read(save(tmp_path, json.dumps(models)), format="scores", item=1)
    assert totals(source) == {("b", "a"): 2, ("c", "a"): 2, ("c", "b"): 2}


def test_only_a_few_bad_rows_earn_the_advice_to_skip_them(tmp_path):
    for bad, advised in ((1, True), (30, False)):
        with pytest.raises(peckorder.InputError) as refusal:
            totals(save(tmp_path, "winner,loser,weight\n" + "a,b,1\n" * 30 + "a,b,x\n" * bad))
        assert ("skip_bad_rows" in str(refusal.value)) == advised


def test_without_a_command_the_columns_and_the_flags_are_listed(tmp_path):
    with pytest.raises(
        peckorder.InputError, match=r"'town', 'area', 'mayor'.*winner and loser.*sql"
    ) as refusal:
        peckorder.read(save(tmp_path, "town,area,mayor\nx,17,Ann\ny,181,Bo\nz,65,Cy\n"))
    assert not suggested(str(refusal.value))


def test_a_row_of_scores_is_not_taken_for_a_header_in_silence(tmp_path):
    path = save(tmp_path, "a,9,9,7\nb,8,7,7\nc,1,2,3\n")
    assert "header=False" in peckorder.read(path, format="scores").description.warnings[0]
    assert peckorder.read(path, format="scores", header=False).labels == ["a", "b", "c"]


def test_a_bad_cell_does_not_drop_its_item_from_a_form(tmp_path):
    content = "voter,Rank [a],Rank [b],Rank [c]\nx,inf,2,1\ny,3,1,2\nz,1,3,2\n"
    with pytest.raises(peckorder.InputError):
        peckorder.read(save(tmp_path, content))


def test_a_list_whose_winner_is_always_first_is_a_ranking(tmp_path):
    assert totals(save(tmp_path, "id,ballot,winner\n1,a;b;c,a\n2,c;b;a,c\n3,b;a;c,b\n"))["a", "c"] == 2
    assert totals(save(tmp_path, "id,ballot,winner\n1,a;b;c,a\n2,c;b;a,b\n3,b;a;c,b\n"))["a", "c"] == 1


def test_a_first_row_in_a_style_of_its_own_may_be_a_header(tmp_path):
    def doubted(first):
        path = save(tmp_path, lines(first, lambda k: f"Hen {k // 3},Hen {k + 1}"))
        return any("may be a header" in warning for warning in peckorder.inspect(path).warnings)

    assert doubted("pecker,pecked")
    assert not doubted("Hen 98,Hen 99")


def test_a_list_beside_a_winner_that_it_lacks_is_no_sure_ranking(tmp_path):
    rows = "1,a;b;c,2\n2,c;b;a,1\n3,b;a;c,3\n"
    with pytest.raises(peckorder.InputError, match="'winner' does not name the items") as refusal:
        peckorder.read(save(tmp_path, "id,offered,winner\n" + rows))
    assert not suggested(str(refusal.value))
    (warning,) = peckorder.inspect(save(tmp_path, "id,ranking,winner\n" + rows)).warnings
    assert "'winner' does not name the items" in warning


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (
            lines("world rank,name,land,pay rank", lambda k: f"{k + 1},u{k},{'xy'[k % 2]},{k * 5 % 12 + 1}"),
            "item='name', place='world rank'",
        ),
        (
            lines("place,name,sex,town", lambda k: f"{k + 1},r{k % 39},{'MF'[k % 2]},t{k % 3}", 40),
            "item='name', place='place', skip_bad_rows=True",
        ),
        (
            lines("team,opponent,margin", lambda k: "{0},{1},{2}\n{1},{0},-{2}".format(*game(k), k + 2)),
            "winner='team', loser='opponent', where=['margin>0']",
        ),
        (
            lines("judge,item,tier", lambda k: f"{k // 3},{'ABC'[k % 3]},{'SAB'[(k + k // 6) % 3]}"),
            "contest=['judge'], item='item', value='tier', levels='S>A>B'",
        ),
        (
            lines('{"shown": ["a", "b", "c"], "best": "a"}', lambda k: '{"shown": ["b", "c"], "best": "c"}'),
            "winner='best', columns='shown'",
        ),
        (
            lines("a 4675467 b 0", lambda k: f"{game(k % 20)[0]} {k % 2} {game(k % 20)[1]} 2", 120),
            "sides=('1', '3'), scores=('2', '4')",
        ),
    ],
    ids=[
        "sorted by one of its ranks",
        "namesakes in a race",
        "margins from both sides",
        "tiers",
        "longer lists",
        "one slip among the scores",
    ],
)
def test_a_refusal_offers_the_command_that_fits(tmp_path, content, advice):
    with pytest.raises(peckorder.InputError) as refusal:
        peckorder.read(save(tmp_path, content))
    assert advice in str(refusal.value).splitlines()[1]
    assert totals(suggested(str(refusal.value))[0])


@pytest.mark.parametrize(
    ("names", "warned"), [(("results", "predictions"), True), (("Round 1", "Round 2"), False)]
)
def test_lists_in_one_object_are_joined_in_silence_only_if_they_are_numbered(tmp_path, names, warned):
    path = tmp_path / "season.json"
    path.write_text(json.dumps({name: [{"winner": name, "loser": "b"}] for name in names}))
    found = peckorder.inspect(path)
    assert (found.comparisons, any("make one table" in warning for warning in found.warnings)) == (2, warned)


@pytest.mark.parametrize("word", ["losses", "errors"])
def test_what_a_side_did_badly_is_not_offered_as_its_score(tmp_path, word):
    content = lines(
        f"gull,tern,gull_{word},tern_{word}", lambda k: "{},{},".format(*game(k)) + f"{k + 3},{k * 7 % 11}"
    )
    with pytest.raises(peckorder.InputError) as refusal:
        peckorder.read(save(tmp_path, content))
    assert not suggested(str(refusal.value))


def test_two_of_three_choices_are_no_duel(tmp_path):
    content = "voter,choice1,choice2,choice3,best\nx,a,b,c,yes\ny,c,d,a,no\nz,a,e,c,yes\n"
    assert peckorder.inspect(save(tmp_path, content)).layout.startswith("lists of names")


def test_rows_that_may_be_voters_are_ranked_with_a_warning(tmp_path):
    (warning,) = peckorder.inspect(save(tmp_path, "datasets,a_score,b_score\nx,9,8\ny,5,7\n")).warnings
    assert totals(suggested(warning)[0]) == {("a_score", "b_score"): 1, ("b_score", "a_score"): 1}


@pytest.mark.parametrize("heading", ["pos_reviews", "podium_finish", "places_gained"])
def test_a_vague_word_for_places_needs_a_plain_heading(tmp_path, heading):
    with pytest.raises(peckorder.InputError):
        peckorder.read(save(tmp_path, f"name,{heading}\na,90\nb,50\nc,2\n"))


@pytest.mark.parametrize(
    "name", ["a team's name run together", "gull,tern,winner", "places by voter", "ranks along rows", "races"]
)
def test_no_loose_word_in_a_spare_column_changes_a_reading(tmp_path, name):
    text, expected, _ = CORPUS[name]
    header, *rows = text.splitlines()
    known = {word for role in vars(Role).values() if isinstance(role, dict) for word in role}
    loose = sorted(word for word in known if words_of(word, firm=True) != (word,))
    assert len(loose) > 40
    for word in loose[::2]:
        spare = [f"{word}1,{word}2", *(f"{900 + k},{901 + k * 7 % len(rows)}" for k in range(len(rows)))]
        content = "".join(f"{row},{more}\n" for row, more in zip([header, *rows], spare, strict=True))
        assert totals(save(tmp_path, content)) == expected, word


def test_what_only_a_loose_word_suggests_is_offered_in_a_warning(tmp_path):
    content = lines(
        "gull,tern,winner,boxer1,boxer2,score1,score2",
        lambda k: "{0},{1},{0},{2},{3},1,0".format(*game(k), *map(ord, game(k))),
    )
    source = peckorder.read(save(tmp_path, content))
    assert ("a", "b") in totals(source)
    assert ("97", "98") in totals(suggested(source.description.warnings[-1])[0])


def test_a_lone_judge_whose_heading_says_nothing_is_read_with_a_warning(tmp_path):
    (warning, *_) = peckorder.inspect(save(tmp_path, "id,tree,Ann\n1,a,2\n2,b,1\n3,c,3\n")).warnings
    assert totals(suggested(warning)[0]) == {("c", "a"): 1, ("c", "b"): 1, ("a", "b"): 1}


def test_home_scores_are_no_records_of_wins(tmp_path):
    with pytest.raises(peckorder.InputError):
        totals(save(tmp_path, ",Ash,Elm,Oak\nAsh,X,2-1,0-1\nElm,2-2,X,3-0\nOak,1-0,0-3,X\n"))


def test_any_number_of_settings_may_tell_contests_apart(tmp_path):
    runs = itertools.product("xy", (5, 10), (0, 1), "pq", "abc")
    rows = [[*run, ord(run[-1]) + k / 100] for k, run in enumerate(runs)]
    with pytest.raises(peckorder.InputError) as refusal:
        peckorder.read(
            save(tmp_path, delimited([["dataset", "gap", "dim", "kind", "method", "rmse"], *rows]))
        )
    assert totals(suggested(str(refusal.value))[0]) == dict.fromkeys(itertools.combinations("abc", 2), 16)


@pytest.mark.parametrize(
    "content",
    [
        lines("before,after,improved", lambda k: "{},{},".format(*game(k)) + ("yes" if k % 3 else "no")),
        lines("gene,above,below", lambda k: f"g{k},{k % 4},{k % 3}"),
        lines("date,opponent,winner", lambda k: f"2031-01-01,{'xy'[k % 2]},x"),
        lines("importer,imported,tonnes", lambda k: f"land{k % 4},ware{k % 3},{k * 7 % 9}", 24),
    ],
)
def test_headings_that_only_order_two_columns_need_a_table_of_arcs(tmp_path, content):
    with pytest.raises(peckorder.InputError):
        totals(save(tmp_path, content))


def test_ranks_under_words_for_points_are_read_with_a_warning(tmp_path):
    (warning,) = peckorder.inspect(save(tmp_path, "team,rank_points,rank_score\na,1,1\nb,2,2\n")).warnings
    assert totals(suggested(warning)[0]) == {("b", "a"): 2}


def test_a_frames_names_go_before_its_row_numbers():
    frame = pytest.importorskip("pandas").DataFrame({"id": [7, 3], "model": ["a", "b"], "elo": [9, 12]})
    assert totals(peckorder.read(frame, format="scores")) == {("b", "a"): 1}


def test_ratings_that_are_asked_for_in_words_of_order_are_no_places(tmp_path):
    header = "Timestamp," + ",".join(f"How likely are you to order it? [{dish}]" for dish in "abc")
    with pytest.raises(peckorder.InputError, match="format='scores', transpose=True"):
        peckorder.read(save(tmp_path, lines(header, lambda k: f"2031-01-01,5,{k % 3 + 1},{k % 2 + 1}")))
    content = lines(header, lambda k: f"2031-01-01,3,{k % 2 + 2},{k % 3 // 2 + 2}")
    assert "is read as places" in peckorder.inspect(save(tmp_path, content)).warnings[0]


@pytest.mark.parametrize(("header", "keywords"), [("engine", {}), ("team", {"sides": ("team", "opponent")})])
def test_pairs_that_play_in_both_orders_are_read_whole(tmp_path, header, keywords):
    games = "".join(f"{u},{v},{'WL'[u > v]}\n" for u, v in itertools.permutations("abcd", 2))
    source = peckorder.read(save(tmp_path, f"{header},opponent,result\n{games}"), **keywords)
    assert sum(totals(source).values()) == 12
    assert "listed from both sides" in source.description.warnings[0]


def test_a_double_round_robin_with_upsets_earns_no_warning(tmp_path):
    games = "".join(f"{u},{v},{'WL'[u > v > 'a']}\n" for u, v in itertools.permutations("abcd", 2))
    assert peckorder.inspect(save(tmp_path, "team,opponent,result\n" + games)).warnings == []


def test_stated_sides_may_share_no_name(tmp_path):
    content = lines("player,opponent,result", lambda k: f"p{k % 3},bot{k % 4},{'WL'[k % 5 > 2]}")
    source = peckorder.read(save(tmp_path, content), sides=("player", "opponent"))
    assert sum(totals(source).values()) == 12 and "no name in common" in source.description.warnings[0]


def test_one_night_with_two_games_keeps_both_keys(tmp_path):
    nights = [(night, 1) for night in range(150)] + [(7, 2)]
    rows = [[f"n{night}", game, name, k] for night, game in nights for k, name in enumerate("abc", 1)]
    content = delimited([["night", "game", "player", "place"], *rows])
    assert totals(save(tmp_path, content))["a", "b"] == 151


def test_a_flag_for_the_best_makes_no_duel_with_the_judge(tmp_path):
    content = lines(
        "model,judge_model,is_best,tokens,words", lambda k: "{},{},".format(*game(k)) + f"{k % 2},9,7"
    )
    with pytest.raises(peckorder.InputError):
        peckorder.read(save(tmp_path, content))


def test_a_stated_grid_that_ranks_timestamps_is_told_to_transpose(tmp_path):
    content = lines("Timestamp,Cost,Time,Size", lambda k: f"2031-01-{k + 1:02},{k % 2 + 1},{2 - k % 2},3")
    (warning,) = peckorder.read(save(tmp_path, content), format="ranks").description.warnings
    assert totals(suggested(warning)[0])["Cost", "Size"] == 12


def test_a_spare_count_is_not_offered_in_place_of_a_doubted_result(tmp_path):
    pairs = enumerate(itertools.permutations("abcdefg", 2))
    games = [(u, v, k * k % 5 % 3, "D" if {u, v} & {"a", "b"} else "WL"[u > v]) for k, (u, v) in pairs]
    with pytest.raises(peckorder.InputError) as refusal:
        peckorder.read(save(tmp_path, delimited([["team", "opponent", "cards", "result"], *games])))
    assert not suggested(str(refusal.value))


def test_the_id_of_each_row_is_not_offered_as_its_item(tmp_path):
    content = lines(
        "result_id,race_id,racer_id,position", lambda k: f"{k + 1},{k // 4},{k * 3 % 5},{k % 4 + 1}"
    )
    with pytest.raises(peckorder.InputError) as refusal:
        peckorder.read(save(tmp_path, content))
    assert "item='racer_id'" in str(refusal.value) and "item='result_id'" not in str(refusal.value)


@pytest.mark.parametrize("spelling", [str.lower, str.upper, None], ids=["lower", "upper", "numbers"])
@pytest.mark.parametrize(
    ("name", "role", "headings"),
    [
        ("home and away", "sides", ["HomeTeam", "AwayTeam"]),
        ("races", "contest", ["Track"]),
        ("races", "item", ["Driver"]),
        ("races", "place", ["Position"]),
    ],
)
def test_a_partly_stated_layout_may_name_its_columns_in_any_way(tmp_path, name, role, headings, spelling):
    text, expected, _ = CORPUS[name]
    header = text.partition("\n")[0].split(",")
    names = [spelling(heading) if spelling else header.index(heading) + 1 for heading in headings]
    stated = {role: names if len(names) > 1 else names[0]}
    assert totals(peckorder.read(save(tmp_path, text), **stated)) == expected


@pytest.mark.parametrize("name", ["a matrix of few wins", "places by item", "lists down columns"])
def test_a_folders_name_is_no_judge_and_no_item(tmp_path, name):
    text, expected, _ = CORPUS[name]
    (folder := tmp_path / "year=2031").mkdir()
    stated = {"format": "rankings", "transpose": True} if "lists" in name else {}
    assert totals(peckorder.read(save(folder, text), **stated)) == expected


def test_picked_columns_beside_their_best_may_be_no_ranking(tmp_path):
    text, expected, _ = CORPUS["the best of some columns"]
    (warning,) = peckorder.read(save(tmp_path, text), columns="option*").description.warnings
    assert "'best' is seldom its first" in warning and totals(suggested(warning)[0]) == expected


def test_the_first_two_of_several_unheaded_columns_are_no_sure_sides(tmp_path):
    with pytest.raises(peckorder.InputError, match="cannot tell who won"):
        peckorder.read(save(tmp_path, "1,109,106,2\n2,104,103,1\n"), outcome=4)


def test_a_sheet_with_two_weak_headings_among_others_is_no_rival(tmp_path):
    sheets = {
        "Games": [["winner", "loser"], ["a", "b"]],
        "Regions": [["region", "above", "below"], ["N", 1, 2]],
    }
    assert totals(save(tmp_path, workbook(**sheets))) == {("a", "b"): 1}


def test_sides_from_two_lists_may_have_any_number_of_entries(tmp_path):
    def row(winner, turns):
        talk = {f"talk_{side}": [{"model": side}] * turns for side in "ab"}
        return json.dumps(talk | {"winner": winner}) + "\n"

    source = peckorder.read(
        save(tmp_path, row("a", 2) + row("b", 4)), sides=("talk_a.0.model", "talk_b.0.model")
    )
    assert totals(source) == {("a", "b"): 1, ("b", "a"): 1} and not source.description.warnings


def test_a_tie_at_the_top_of_every_list_stays_a_tie(tmp_path):
    rows = '{"ranking": [["a", "b"], ["c"]]}\n{"ranking": [["c", "b"], ["a"]]}\n'
    assert totals(save(tmp_path, rows)) == dict.fromkeys(map(tuple, ("ac", "bc", "ca", "ba")), 1)


def test_a_frames_index_is_its_judge_if_it_has_no_other():
    frame = pytest.importorskip("pandas").DataFrame({"Pos": [2, 1], "Team": ["b", "a"], "Land": ["FR", "FR"]})
    assert totals(peckorder.read(frame.set_index("Pos"), format="ranks")) == {("a", "b"): 1}


def test_a_frames_named_index_is_no_judge():
    frame = pytest.importorskip("pandas").DataFrame({"id": [7, 3], "name": ["a", "b"], "Ann": [1, 2]})
    assert totals(peckorder.read(frame.set_index("id"), format="scores")) == {("b", "a"): 1}


def test_a_padded_comment_within_quotes_is_part_of_the_name(tmp_path):
    content = 'winner,loser\n# week 1,\n"a\n# b,\nc",d\n'
    assert totals(save(tmp_path, content)) == {("a\n# b,\nc", "d"): 1}


def test_a_grid_of_places_goes_before_names_that_come_twice(tmp_path):
    content = "name,login,Ash,Elm,Oak\nann,ann,1,2,3\nbo,bo,1,3,2\ncy,cy,2,1,3\n"
    assert peckorder.read(save(tmp_path, content), transpose=True).labels == ["Ash", "Elm", "Oak"]
