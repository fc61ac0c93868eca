"""BLT, ABIF and the Condorcet Election Format by their specifications; cut PrefLib files; TREC runs."""

import pytest

import peckorder
from peckorder._io.ballots.trec import read_run_orders
from peckorder._io.text.input_file import InputFile
from tests.helpers.reading import save, totals

# Two voters say a > b > c, and one says c > a = b.
TOTALS = {("a", "b"): 2, ("a", "c"): 2, ("b", "c"): 2, ("c", "a"): 1, ("c", "b"): 1}
NAMES = '"a"\n"b"\n"c"\n"Title"\n'
PREFLIB_NAMES = "".join(f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate("abc", 1))
BLT = f"3 1\n2 1 2 3 0\n1 3 1=2 0\n0\n{NAMES}"


def said(path, **options):
    found = peckorder.inspect(peckorder.read(path, **options))
    return " | ".join(found.notes + found.warnings)


@pytest.mark.parametrize(
    "content",
    [
        BLT,
        BLT.replace("\n", ",,\n"),
        f"# the club\n3 1 # seats\n2 1 - 2 3 0 /* a skipped\nrank */\n1 3 1=2 0\n4 0\n0 # end\n{NAMES}",
        '3 1 2 1 2 3 0 1 3 1=2 0 0 "a" "b" "c" "Title"',
        '3 1\n2 1 2\n3 0 1 3 1=2 0\n0\n"a" "b" "c"\n"Title"\n',
        "3 1\n2 1 2 3\n1 3 1=2\n0\na\nb\nc\nTitle",
        f"3 1\n2 1 2 3 0\n1 3 0 1=2 0\n0\n{NAMES}",
        f"3 1\n0 2 1 0\n1.5 1 2 3 0\n0.5 1 2 3 0\n1 3 1=2 0\n0\n{NAMES}",
        f"3 1\n(v1) 1 1 2 3 0\n(v2) 1 1 2 3 0\n(v 3) 1 3 1=2 0\n0\n{NAMES}",
        f"3 1\n(v1) 1 2 3 0\n(v2) 1 2 3 0\n(v 3) 3 1=2 0\n0\n{NAMES}",
        f"3 1\n[nick x y z]\n[tie z y x]\n2 x y z 0\n1 z x=y 0\n0\n{NAMES}",
        '4 1\n-1\n2 2 1 3 4 0\n1 1=4 2=3 0\n0\n"gone"\n' + NAMES,
        f"3 1\n2 1 2 3 0\n1 3 1=2 0\n0\n{PREFLIB_NAMES}Title",
        '3 1\n2 1 2 3 0\n1 3 1=2 0\n0\n"""a"""\n"""b"""\n"""c"""\n',
        '{"title": "x # y"}\n=A:[a]\n=B:"b" # Bo\n2:A>B>c\n1: c > A = [b]\n7:\n',
        "2: a/5, c/0, b/3\n1: a/1, b/1, c/2\n",
        "2:a/5>b/0>c/0 # the marks outrank equal scores\n1:c/1>a/0=b/0\n",
        '[a]: A\n@divisions\n=N:[North]\n2 * A > b > c: {"division": "N"}\n1 * c > A = b\n',
        "#/Candidates: a ; b ; c\n\n# the votes\na > b * 2\nann@example.org, late || c # only c\n",
        "#/weight allowed: TRUE\na > b > c ^2 * 1\nc > b = a\n",
        "a>b>c * 2\nc>a=b\n",
    ],
)
def test_ways_of_writing_one_election(tmp_path, content):
    path = save(tmp_path, content)
    found = peckorder.inspect(path)
    assert (totals(path), found.items, found.ties) == (TOTALS, 3, 1)


@pytest.mark.parametrize(
    ("content", "expected", "remark"),
    [
        (f"3 1\n1 1 2 1 0\n0\n{NAMES}", {("a", "b"): 1}, "rank a candidate again"),
        (f"3 1\n-3\n1 3 1 2 0\n0\n{NAMES}", {("a", "b"): 1}, "withdrawn, and left out: c"),
        ('2 1\n1 1 2 0\n0\n"Li" "Red"\n"Li" "Red"\nTitle\n', {("Li Red #1", "Li Red #2"): 1}, ""),
        ("{ballotcount: 9}\n1:[a, b]>[c = d]\n", {("a, b", "c = d"): 1}, "'ballotcount' is 9"),
        ("=a:[a]\n=b:[b]\n3:a/1\n", {}, "give unranked='last'"),
        ("#/Candidates: a;b\na > x > b\n", {("a", "b"): 1}, "ignored: 1, such as 'x'"),
        ("#/Candidates: a;b\na > b ^7 * 2\n/EMPTY_RANKING/\n", {("a", "b"): 2}, "weights (^) were ignored"),
        (
            "#/Candidates: a;b;c\n#/Implicit Ranking: false\na > b\n",
            {("a", "b"): 1},
            "unranked items: ignored",
        ),
    ],
)
def test_what_is_left_out_is_said(tmp_path, content, expected, remark):
    path = save(tmp_path, content)
    assert totals(path) == expected
    assert remark in said(path)


def test_the_caller_outranks_the_files_rule_for_unranked_items(tmp_path):
    path = save(tmp_path, "#/Candidates: a;b;c\n#/Implicit Ranking: true\na > b\n")
    assert totals(peckorder.read(path, unranked="ignore")) == {("a", "b"): 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BLT.replace("1=2", "1=7"), "line 3: there is no candidate '7'"),
        (BLT.replace("3 1\n", "3 1\n-9\n"), "no candidate 9 to withdraw"),
        (BLT[: BLT.index('"c') + 2], "promises 3 candidates"),
        ("3 1\n" + "1 1 2 0\n" * 5 + "1 2", "no 0 ends the ballots"),
        ("=a:[Ann]\n1:a>b>\n", "line 2: not a ballot"),
        ("=a:[Ann]\n1:a>b>a\n", "line 2: an item is ranked twice"),
        ("=a:[Ann]\n1:a,b\n", "commas give no order"),
        ("=a:[Ann]\n1:a/1>b/5\n", "scores contradict"),
        ("=a:[Ann]\n=a:[Al]\n1:a>b\n", "already stands for 'Ann'"),
        ("#/Candidates: a;b\na < b\n", "line 2: not a vote"),
        ("#/Candidates: a;b\na > b * 8 ^7\n", "line 2: not a vote"),
        ("#/Candidates: a;b\na > /EMPTY_RANKING/\n", "line 2: not a vote"),
        ("#/Candidates: a;b\na > > b\n", "line 2: a name is empty"),
        ("#/Candidates: a;b\na > b\n#/Candidates: c;d\n", "line 3: a parameter follows"),
        ("#/Implicit Ranking: yes\na > b\n", "true or false"),
        (f"# DATA TYPE: soc\n{PREFLIB_NAMES}2: 1,2,3\n1: 3,1", "line 6: the last ballot ranks 2 of the 3"),
        (f"# DATA TYPE: cat\n# NUMBER CATEGORIES: 2\n{PREFLIB_NAMES}1: {{1,2}}", "1 of the 2 categories"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(peckorder.InputError, match=f"data.*{message}"):
        peckorder.inspect(save(tmp_path, content))


def test_skipping_bad_ballots(tmp_path):
    assert "bad rows skipped: 1" in said(save(tmp_path, BLT.replace("1=2", "1=7")), skip_bad_rows=True)
    with pytest.raises(peckorder.InputError, match="no ballot could be read"):
        peckorder.read(save(tmp_path, "#/Candidates: a;b\na < b\n"), skip_bad_rows=True)


def test_a_preflib_file_that_may_be_cut(tmp_path):
    whole = f"# NUMBER ALTERNATIVES: 3\n# DATA TYPE: soi\n{PREFLIB_NAMES}1: 3,1,2\n"
    assert "cut short" not in said(save(tmp_path, whole))
    assert "cut short" not in said(save(tmp_path, whole[:-1]))
    assert "line 6: has no line end" in said(save(tmp_path, whole[:-3]))
    with pytest.raises(peckorder.InputError, match="line 8: repeats an earlier order"):
        peckorder.read(save(tmp_path, f"# NUMBER UNIQUE ORDERS: 2\n{whole[:-3]}\n1: 3,1"))


def test_a_run_is_read_as_trec_eval_reads_it(tmp_path):
    path = save(tmp_path, "1 Q0 a 1 5 tag1 more\n1 Q0 b 2 5 tag2 more\n1 Q0 c 3 9 tag3 more\n")
    assert read_run_orders(InputFile(str(path))) == {"1": ["c", "b", "a"]}
    assert totals(peckorder.read(path).queries()["1"]) == {("c", "a"): 1, ("c", "b"): 1}
    assert totals(peckorder.read(path, depth=2).queries()["1"]) == {("c", "b"): 1}


@pytest.mark.parametrize("second", ["1 Q0 b 3 7 y\n", "1 Q0 c 1 7 y\n"])
def test_runs_joined_in_one_file_stay_apart(tmp_path, second):
    runs = peckorder.read(save(tmp_path, "1 Q0 a 1 5 x\n1 Q0 b 2 4 x\n" + second))
    assert "a run for each" in runs.description.notes[0]
    assert totals(runs.queries()["1"])["a", second.split()[2]] == 1
