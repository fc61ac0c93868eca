"""Invented tables in the layouts that people keep, each with the comparisons that it holds.

All tell one of two stories: a league's games, or five ballots. `released.json` records how each release read
them with no more than the keywords given here.
"""

import itertools
from collections import Counter
from typing import NamedTuple

from tests.helpers.reading import delimited


class Sample(NamedTuple):
    text: str
    totals: dict
    keywords: dict


TREES = ["Ash", "Elm", "Oak", "Yew", "Fir"]
# Each game's sides, and whether the first won (0), the second won (1) or they tied (2).
GAMES = [
    (u, v, int(result))
    for (u, v), result in zip(itertools.permutations(TREES, 2), "00101020110012001011", strict=True)
]
DECIDED = [game for game in GAMES if game[2] < 2]


def games(header, *rows, weight=1, name=str, **keywords):
    """`rows` are patterns for a first side's win, a second side's and a tie; or one, for decided games."""
    lines, totals = [header] if header else [], Counter()
    for k, (u, v, result) in enumerate(GAMES if len(rows) == 3 else DECIDED):
        winner, loser = (v, u) if result == 1 else (u, v)
        ids = {"i": number(u), "j": number(v), "wi": number(winner), "li": number(loser)}
        pattern = rows[result % len(rows)]
        lines.append(pattern.format(u=u, v=v, w=winner, l=loser, k=k + 1, day=f"2031-03-{k + 1:02}", **ids))
        if result < 2:
            totals[name(winner), name(loser)] += weight
    return Sample("\n".join(lines) + "\n", dict(totals), keywords)


def number(tree):
    return str(101 + 7 * TREES.index(tree))


def coded(header, first, second, tie=None, before="{u},{v},", **more):
    return games(header, *(before + code for code in (first, second, tie) if code is not None), **more)


BALLOTS = [
    ["Oak", "Ash", "Elm", "Yew"],
    ["Ash", "Oak", "Yew", "Elm"],
    ["Oak", "Yew", "Ash", "Elm"],
    ["Elm", "Oak", "Ash", "Yew"],
    ["Oak", "Ash", "Yew", "Elm"],
]
ITEMS = sorted(BALLOTS[0])
PLACES = [[ballot.index(item) + 1 for item in ITEMS] for ballot in BALLOTS]
NUMBERED = [["P2", "P1", "P3"], ["P2", "P3", "P1"], ["P1", "P2", "P3"]]
STREETS = [
    ["4th Ave", "8th Ave", "6th Ave"],
    ["5th Ave", "6th Ave", "4th Ave"],
    ["4th Ave", "6th Ave", "5th Ave"],
]
CANDIDATES = [[name.replace("P", "Candidate ") for name in order] for order in NUMBERED]
JUDGES = ["Ann", "Bo", "Cy", "Di", "Ed"]
WHEN = [f"2031-05-0{day} 10:00" for day in range(1, 6)]


def ballots(rows, counted=BALLOTS, **keywords):
    totals = Counter(pair for ballot in counted for pair in itertools.combinations(ballot, 2))
    return Sample(rows if isinstance(rows, str) else delimited(rows), dict(totals), keywords)


def by_voter(headings, cell=int, first="Timestamp", voters=WHEN, **keywords):
    rows = [[voter, *map(cell, places)] for voter, places in zip(voters, PLACES, strict=True)]
    return ballots([[first, *headings], *rows], **keywords)


def by_item(first, headings, cell=int, **keywords):
    rows = [[item, *map(cell, places)] for item, *places in zip(ITEMS, *PLACES, strict=True)]
    rows = [row[: len(headings) + 1] for row in rows]
    return ballots([[first, *headings], *rows], BALLOTS[: len(headings)], **keywords)


def listing(headings, cells=list, **keywords):
    rows = [[when, *cells(ballot)] for when, ballot in zip(WHEN, BALLOTS, strict=True)]
    return ballots([["Timestamp", *headings], *rows], **keywords)


def contests(header, row, **keywords):
    lines = [
        row.format(k=k + 1, item=item, place=at + 1, value=9.5 - at - k / 10, id=number(item))
        for k, ballot in enumerate(BALLOTS)
        for at, item in enumerate(ballot)
    ]
    return ballots("\n".join([header, *lines]) + "\n", **keywords)


def matrix(corner, diagonal):
    totals = ballots("").totals
    rows = [[u, *(diagonal if u == v else totals.get((u, v), 0) for v in ITEMS)] for u in ITEMS]
    return ballots([[corner, *ITEMS], *rows])


def picks(header, cells):
    totals = Counter((ballot[0], other) for ballot in BALLOTS for other in ballot[1:])
    rows = [[k, *cells(ITEMS[k:] + ITEMS[:k]), ballot[0]] for k, ballot in enumerate(BALLOTS)]
    return Sample(delimited([header.split(","), *rows]), dict(totals), {})


def merit(place):
    return round(0.95 - place / 10, 2)


def ordinal(place):
    return ("1st", "2nd", "3rd", "4th")[place - 1]


BY_NUMBER = {(number(u), number(v)): n for (u, v), n in ballots("").totals.items()}
NAMED = "{w}", "{w}", "tie"
GOALS = "3,1", "0,2", "1,1"
CORPUS = {
    # A winner and a loser.
    **{
        header: games(header, "{w},{l}")
        for header in (
            *("winner,loser", "Winner Name,Loser Name", "chosen,rejected", "source,target", "from,to"),
            *("better,worse", "winning_team,losing_team", "dominant,subordinate", "Sieger,Verlierer"),
            *("WTeam,LTeam", "best,worst", "item_chosen,item_not_chosen", "preferred,not_preferred"),
            *("Actor,Recipient", "pecker,pecked", "winner,opponent", "course_id,prerequisite_id"),
            "course,prerequisite",
        )
    },
    "no header": games("", "{w},{l}"),
    **{
        f"no header, from {first} to {second}": ballots(
            f"{first},{second}\nAsh,Elm\nElm,Oak\n", [[first, second], ["Ash", "Elm"], ["Elm", "Oak"]]
        )
        for first, second in (("Upper", "Lower"), ("Boxer", "Skater"), ("user_id", "order_id"))
    },
    "no header, from llm to agent": ballots(
        "llm,agent\n" + "Ash,Elm\n" * 6, [["llm", "agent"], *[["Ash", "Elm"]] * 6]
    ),
    "a winner, an opponent and their goals": games(
        "winner,opponent,winner_goals,opponent_goals", "{w},{l},3,1"
    ),
    "a recipient": games("day,bird,weather,recipient", "{day},{w},wet,{l}"),
    "a full title over a header with a year": games(
        "Exported,in May,by Jo\nwinner,loser,2031", "{w},{l},{k}"
    ),
    "players as lists in a list": games("", '{{"players": [["{u}", 1500], ["{v}", 1400]], "winner": "{w}"}}'),
    "padded comments": games("winner,loser", "# Week {k},\n{w},{l}"),
    "a comment of two known words": games("% caller callee", "{w} {l}"),
    "no header, weights": games("", "{w} {l} 3", weight=3),
    "winners' ids": games("Season,WTeamID,WScore,LTeamID,LScore", "2031,{wi},70,{li},61", name=number),
    "names before ids": games("winner_id,winner_name,loser_id,loser_name", "{wi},{w},{li},{l}"),
    "ranks beside winners": games("Winner,Loser,WRank,LRank,Comment", "{w},{l},{k},{wi},Completed"),
    "a count": games("winner,loser,count", "{w},{l},3", weight=3),
    "a count called wins": games("winner,loser,wins", "{w},{l},3", weight=3),
    "wins beside named columns": games("winner,loser,wins", "{w},{l},{k}", winner="winner", loser="loser"),
    "a count beside named columns": games("p,q,count", "{w},{l},3", weight=3, winner="p", loser="q"),
    "a column of draws": games("winner,loser,draw", "{w},{l},FALSE", "{w},{l},FALSE", "{u},{v},TRUE"),
    "a schedule": games("Winner/tie,Loser/tie,PtsW,PtsL", "{w},{l},9,3", "{w},{l},7,0", "{u},{v},3,3"),
    "rows that start with #": coded("prompt,model_a,model_b,winner", *NAMED, before="# Task {k},{u},{v},"),
    # Two sides and an outcome.
    **{
        header: coded(header, *NAMED)
        for header in (
            *("left,right,winner", "team1,team2,result", "player_a,player_b,label", "red,blue,victor"),
            *("fighter1,fighter2,Winner", "gull,tern,winner", "option_a,option_b,choice"),
            *("model_1,model_2,gpt4_preference", "image_left,image_right,selected_image"),
        )
    },
    "ids and the winner's": coded("id1,id2,winner_id", "{wi}", "{wi}", before="{i},{j},", name=number),
    "the winner's column": coded("model_a,model_b,winner", "model_a", "model_b", "tie (bothbad)"),
    "letters": coded("system_a,system_b,verdict", "A", "B", "tie"),
    "a side in words": coded("boxer_a_name,boxer_b_name,winner", "BOXER A", "BOXER B", "DRAW"),
    "home and away": coded("HomeTeam,AwayTeam,HTR,FTR", "A,H", "H,A", "H,D"),
    "chess": coded("White,Black,Result", "1-0", "0-1", "1/2-1/2"),
    "one and zero": coded("player1,player2,result", "1", "0", "0.5"),
    "the side's number": coded("player1,player2,winner", "1", "2", "0"),
    "a flag for one side": coded("condition_A,condition_B,is_A_selected", "1", "0"),
    "a score in one cell": coded("Team 1,Team 2,FT", "2-0", "1-3", "0-0"),
    "one flag for each side": coded(
        "model_a,model_b,winner_model_a,winner_model_b,winner_tie", "1,0,0", "0,1,0", "0,0,1"
    ),
    "the toss": coded("team1,team2,toss_winner,winner", "{l},{w}", "{u},{w}"),
    "the loser is named": coded("item1,item2,less_preferred", "{l}", "{l}"),
    "a label of 0 or 1": coded("text_a,text_b,label", "1", "0"),
    "the winner's side": coded("Aff,Neg,Win,Aff Points,Neg Points", "Aff,28.5,29", "Neg,29,28.5"),
    "a flag for the second side": coded("gull,tern,tern_won", "0", "1"),
    "a flag against the second side": coded("gull,tern,win_vs_tern", "1", "0"),
    "a flag against the first side": coded("gull,tern,tern_beat_gull", "0", "1"),
    "a point to the first side": coded("player1,player2,point_to_player1", "1", "0", sides=(1, 2), outcome=3),
    "the second side preferred to the first": coded("model_a,model_b,b_preferred_to_a", "0", "1"),
    "no header, a first row apart whose outcome is a side": Sample(
        "r1,a,b,a\nr2,c,d,d\nr3,c,d,c\nr4,d,c,c\nr5,c,e,c\n",
        {("a", "b"): 1, ("d", "c"): 1, ("c", "d"): 2, ("c", "e"): 1},
        {"sides": ("2", "3"), "outcome": "4"},
    ),
    "a flag against a rival": coded("team,rival,won_against_rival", "1", "0"),
    "a flag that ends in the second side": coded("model,baseline,win_baseline", "1", "0"),
    "a flag for what befell the second side": coded(
        "predator,prey,prey_caught", "1", "0", sides=("predator", "prey"), outcome="prey_caught"
    ),
    "a flag for a loss to the opponent": coded(
        "player,opponent,lost_to_opponent", "0", "1", sides=("player", "opponent"), outcome="lost_to_opponent"
    ),
    "a padded title over sides that are outcomes too": coded(
        "Taste test,,\nleft,right,winner", "left", "right"
    ),
    "codes beside an opponent": coded("deck,opponent,winner", "W", "L"),
    "countries beside unknown sides": coded(
        "judoka1,judoka2,winner,winner_country,loser_country", *["{w},{w:.1}land,{l:.1}land"] * 2
    ),
    "above, below and a preference": coded("above,below,preferred", "{w}", "{w}"),
    "before, after and a winner": coded("before,after,winner", "before", "after"),
    "higher, lower and scores": coded("higher,lower,score1,score2", *GOALS),
    "a rival and numbered scores": coded("player,rival,score1,score2", *GOALS),
    "before, after and a choice": coded("before,after,choice", "{w}", "{w}"),
    "sides under a word for picks": coded("best_a,best_b,winner", "{w}", "{w}"),
    "sides under a word for scores": coded("runs1,runs2,score1,score2", *GOALS),
    "loose sides beside firm ones": coded(
        "gull,tern,winner,preferred_model,rejected_model", "{w},{u:.1}x,{v:.1}y", "{w},{v:.1}y,{u:.1}x"
    ),
    "a pick beside the winner": coded("team1,team2,map_picked,winner_of_map", "{u},{w}", "{w},{w}"),
    "no header, a code after the sides": coded("", "1", "-1", "0", before="{day},x{k},{u},{v},"),
    "the best of two choices": coded("choice1,choice2,best", *NAMED),
    "a verdict on two choices": coded("choice1,choice2,verdict", *NAMED),
    "the most preferred of few": Sample(
        "gull,tern,most_preferred\na,b,a\nb,c,c\nc,a,a\nb,a,b\n",
        dict.fromkeys(map(tuple, ("ab", "cb", "ac", "ba")), 1),
        {},
    ),
    "a bet beside scores": coded("team1,team2,score1,score2,picked", "3,1,{v}", "0,2,{v}"),
    "words run together": coded("HTEAM,ATEAM,FULLRESULT", "H", "A", "D"),
    "numbers that won and lost": games("judge,Won,Lost,seconds", "9,{wi},{li},{k}", name=number),
    "ids of those who won": games("left,right,won,lost,score", "{i},{j},{wi},{li},", name=number),
    "outcomes that are run-together headings": coded(
        "leftagent,rightagent,red_item,blue_item,choice", "{i},{j},leftagent", "{j},{i},rightagent"
    ),
    "outcomes that head another pair": coded(
        "sample_a,sample_b,player_left,player_right,victor", "{i},{j},sample_a", "{j},{i},sample_b"
    ),
    "no header, outcomes": coded("", "1", "0", "0.5"),
    # Two sides and two scores.
    **{
        header: coded(header, *GOALS)
        for header in (
            *("home_team,away_team,home_score,away_score", "left,right,score1,score2", "Home,Away,HG,AG"),
            *("home,visitor,hgoal,vgoal", "T1,T2,Score T1,Score T2", "player1,player2,sets1,sets2"),
            *("heim,gast,tore_heim,tore_gast", "p1,p2,x,y"),
        )
    },
    "scores under the sides' words": coded(
        "gull,tern,gull_goals,tern_goals,wind,tide,crowd", *(f"{goals},4,2,90" for goals in GOALS)
    ),
    "stated sides under a word for goals": coded("placar_a,placar_b,goals_a,goals_b", *GOALS, sides=(1, 2)),
    "sides and scores that share a word": coded("runs_bot_1,runs_bot_2,runs_1,runs_2", *GOALS),
    "wins under the sides' words, all 1 or 2": Sample(
        "gull,tern,gull_wins,tern_wins\na,b,3,1\nb,c,0,2\nc,a,4,1\n",
        {("a", "b"): 3, ("b", "a"): 1, ("c", "b"): 2, ("c", "a"): 4, ("a", "c"): 1},
        {},
    ),
    "numbered sides and their wins": coded(
        "ind1,ind2,win1,win2", "1,0", "0,1", before="{i},{j},", name=number
    ),
    "a judge's scores beside the sides'": coded(
        "model_a,model_b,judge_score_a,judge_score_b,score_a,score_b", "1,2,3,1", "5,4,0,2", "7,1,1,1"
    ),
    "half-time scores": coded(
        "home,away,home_half_goals,away_half_goals,home_goals,away_goals", "0,1,3,1", "0,0,0,2", "1,0,1,1"
    ),
    "ranking points and scores": coded(
        "team1,team2,points1,points2,score1,score2", "5,90,3,1", "70,8,0,2", "4,6,1,1"
    ),
    "a dash for a draw": coded(
        "mandante,visitante,vencedor,mandante_Placar,visitante_Placar", "{w},3,1", "{w},0,2", "-,1,1"
    ),
    "a flag for finals": coded("team_a,team_b,sets_a,sets_b,is_final", "3,1,False", "0,3,True"),
    "no header, scores": coded("", "3,1,1,0", "0,2,0,0", "1,1,0,1", before="2031,{day},{u},{v},"),
    "no header, a score after each side": games("", "{u} 2 {v} 0", "{u} 1 {v} 2"),
    "winning pairs": games(
        "w_player1,w_player2,l_player1,l_player2", "{w},Zed,Zed,{l}", name="{} & Zed".format
    ),
    "the visitor's score named first": coded(
        "Visitor,Home,Visitor Pts,Home Pts", *GOALS, scores=("Visitor Pts", "Home Pts")
    ),
    "scores after each side": games(
        "Date,Visitor,PTS,Home,PTS", "{day},{u},99,{v},90", "{day},{u},80,{v},91"
    ),
    "each game from both sides": games(
        "game,team,opponent,result", "{k},{w},{l},W\n{k},{l},{w},L", "{k},{l},{w},L\n{k},{w},{l},W"
    ),
    "a row for each side": games(
        "game_id,team,shots,result", "{k},{u},7,win\n{k},{v},9,lose", "{k},{u},4,lose\n{k},{v},5,win"
    ),
    # A row for each item in each contest.
    "races": contests("Track,Position,No,Driver", "Track {k},{place},{id},{item}"),
    "heats of a year": contests("year,heat,runner,place,time", "2031,{k},{item},{place},1:0{place}.5"),
    "accuracies": contests("dataset,model,accuracy", "set {k},{item},{value}"),
    "errors": contests("dataset,model,rmse", "set {k},{item},0.{place}"),
    "places in words": contests("heat,tree,finish", "{k},{item},Ranked {place}"),
    "undervotes": ballots(
        contests("ballot,rank,choice", "{k},{place},{item}").text + "1,5,$UNDERVOTE\n1,6,$UNDERVOTE\n"
    ),
    "several measures": contests(
        "dataset,model,metric,value", "set {k},{item},loss,0.{place}\nset {k},{item},odd,1"
    ),
    "drivers and their teams": contests("race,driver,team,time", "{k},{item},{item} Works {k},1:0{place}.5"),
    "one race, with clubs": ballots(
        "rank,name,team,time\n"
        + "".join(f"{k},{tree},{tree} SC,2:1{k}.5\n" for k, tree in enumerate(TREES, 1)),
        [TREES],
    ),
    "places for several measures": contests("metric,model,rank", "loss {k},{item},{place}"),
    "ranked measures": contests("voter,measure,rank", "v{k},{item},{place}"),
    "ranked files": contests("voter,filename,rank", "v{k},{item},{place}"),
    "models and their libraries": contests("dataset,model,library,rank", "d{k},{item},lib{id},{place}"),
    "a team's name run together": contests("race,driver,teamname,position", "r{k},{item},t{id},{place}"),
    "ranked tournaments": contests("race,tournament,position", "r{k},{item},{place}"),
    "a loose word for items beside a firm one": contests(
        "race,driver,llm,position", "r{k},{item},z{id},{place}"
    ),
    "a rank run together beside the place": contests("race,name,place,gamerank", "r{k},{item},{place},{k}"),
    "a model as the judge of values": contests("llm,candidate,score", "m{k},{item},{value}", value="score"),
    "ranks by an error": contests("dataset,model,rmse_rank", "d{k},{item},{place}"),
    "answers beside their models": contests(
        "question_id,model,answer,score", "{k},{item},text {k}{id},{value}"
    ),
    "a judge among the models, and a flag": ballots(
        "prompt_id,model,judge,rank,is_best\n"
        + "".join(
            f"{k},{item},{ITEMS[k % 4]},{at},{at == 1}\n"
            for k, ballot in enumerate(BALLOTS)
            for at, item in enumerate(ballot, 1)
        )
    ),
    "an unknown measure": contests("dataset,model,mape", "d{k},{item},{k}.{place}"),
    "reviewers with names": contests("reviewer_name,paper,rank", "r{k},{item},{place}"),
    "an experiment's settings": contests("Function,Digits,Time(ns)", "{item},{k}0,{place}{k}.5"),
    "a model as the judge": contests("llm,candidate,rank", "m{k},{item},{place}"),
    "paid places": contests("race,horse,place,places", "r{k},{item},{place},3"),
    "coded items beside three more": contests(
        "model kind,model size,query,engine_id,competitor,pos",
        "{k}x,{k}B,q{k},{item},note {k}{id},{place}",
        contest="query",
    ),
    "numbered papers and their reviewers": contests(
        "reviewer,paper,score", "r{k},{id},{value}", value="score"
    )._replace(totals=BY_NUMBER),
    "numbered items in named groups": contests(
        "club,method,measured", "c{k},{id},{value}", value="measured"
    )._replace(totals=BY_NUMBER),
    "stated contests": contests("x,y,z", "{k},{item},{value}", contest="x", item="y", value="z"),
    # Grids.
    "places by item": by_item("tree", JUDGES),
    "tasks to be ranked": by_item("task", JUDGES[:3]),
    "tasks with tied ranks": ballots(
        "task,Ann's rank,Bo's rank\nAsh,1,1\nElm,2,2\nOak,2,2\nYew,4,4\n",
        [["Ash", "Elm", "Yew"], ["Ash", "Oak"], ["Oak", "Yew"]] * 2,
    ),
    "tasks with numbered marks": by_item("task", ["points1", "points2", "points3"], merit),
    "a leaderboard": ballots(
        "model,speed,gigabytes,licence\n"
        + "".join(f"{tree},{90 - k},{k % 2},MIT\n" for k, tree in enumerate(TREES)),
        [TREES],
    ),
    "a leaderboard that rises": ballots(
        "player,strokes\n" + "".join(f"{tree},{68 + k}\n" for k, tree in enumerate(TREES)), [TREES]
    ),
    "seats and their scores": ballots(
        [
            [f"{word}{seat}" for word in ("player", "score") for seat in range(1, 5)],
            *([*ballot[::-1], 1, 3, 5, 8] for ballot in BALLOTS),
        ]
    ),
    "a matrix of few wins": Sample(
        ",A,B,C,D,E\nA,,2,1,3,\nB,,,1,,2\nC,,,,1,2\nD,,,,,1\nE,,,,,\n",
        dict(
            zip(
                map(tuple, ("AB", "AC", "AD", "BC", "BE", "CD", "CE", "DE")),
                (2, 1, 3, 1, 2, 1, 2, 1),
                strict=True,
            )
        ),
        {},
    ),
    "a matrix of two sides": Sample(
        "winner \\ loser,left,right\nleft,,3\nright,1,\n", {("left", "right"): 3, ("right", "left"): 1}, {}
    ),
    "tasks with lists and scores": ballots(
        [
            ["task", "ranking", "top_score", "low_score"],
            *(
                [judge, ">".join(b), 90 + k, 20 - k]
                for k, (judge, b) in enumerate(zip(JUDGES, BALLOTS, strict=True))
            ),
        ]
    ),
    "a form's numbered items beside favourites": ballots(
        "Favourite,Take 1,Take 2,Take 3,Why,Last year,Next year\n"
        + "Take 2,2,1,3,x,Take 1,Take 3\n" * 7
        + "Take 3,3,2,1,y,Take 2,Take 2\n",
        [["Take 2", "Take 1", "Take 3"]] * 7 + [["Take 3", "Take 2", "Take 1"]],
    ),
    "places under dates": by_item("team", ["2031-01-01", "2032-01-01"]),
    "places under one heading twice": by_item("skater", ["Judge", "Judge"]),
    "labels with numbers beside scores": ballots(
        "student,now,wish,Ann,Bo\nAsh,Team 2,Team 3,9,8\nElm,Team 1,Team 2,7,7\nOak,Team 3,Team 4,5,6\n",
        [TREES[:3]] * 2,
        format="scores",
    ),
    "labels like places beside scores": ballots(
        "model,base,teacher,Ann,Bo\nAsh,P1,P1,9,8\nElm,P2,P1,7,7\nOak,P3,P2,5,6\n",
        [TREES[:3]] * 2,
        format="scores",
    ),
    "an item called Tiempo, whose places rise": ballots(
        "judge,Ash,Tiempo,Elm\nAnn,2,1,3\nBo,1,2,3\nCy,2,3,1\n",
        [["Tiempo", "Ash", "Elm"], ["Ash", "Tiempo", "Elm"], ["Elm", "Ash", "Tiempo"]],
    ),
    "lists beside a measure called worse": listing(["text", "worse"], lambda b: [";".join(b), 0.5]),
    "numbered candidates under numbered headings": ballots(
        [["Timestamp", "[1]", "[2]", "[3]"], *zip(WHEN, *zip(*CANDIDATES, strict=True), strict=False)],
        CANDIDATES,
    ),
    "names that start with an ordinal": ballots(
        [["voter", "first", "second", "third"], *([k, *order] for k, order in enumerate(STREETS))], STREETS
    ),
    "priorities beside an age": ballots(
        [
            ["voter", "Age", *ITEMS],
            *([j, 30, *(f"Priority {p}" for p in row)] for j, row in zip(JUDGES, PLACES, strict=True)),
        ],
        format="ranks",
        transpose=True,
    ),
    "a name that starts like a list": ballots(
        "1. FC > Ash\n1. FC > Elm\n", [["1. FC", "Ash"], ["1. FC", "Elm"]]
    ),
    "a grid with a repeated row": ballots(
        by_item("skater", JUDGES[:3]).text + "Ash,2,1,3\n", BALLOTS[:3], skip_bad_rows=True
    ),
    "lists of names like places": ballots(
        [["voter", "first", "second", "third"], *([k, *order] for k, order in enumerate(NUMBERED))], NUMBERED
    ),
    "ratings run together": by_item("name", ["criticrating", "userrating"], merit),
    "rankings run together": by_item("name", ["qsranking", "theranking"], lambda place: 3 * place),
    "ranks that start a word": by_item("name", ["rankqs", "rankthe"], lambda place: 3 * place),
    "places that end a word": by_item("name", ["annplace", "boplace"], lambda place: 3 * place),
    "points that start a word": by_item("name", ["pointsann", "pointsbo"], lambda place: 5 - place),
    "scores for finish": by_item("name", ["score1_finish", "score2_finish"], lambda place: 5 - place),
    "scores beside two columns that describe": ballots(
        "student,math_score,art_score,born,lives\nAsh,9,8,x,y\nElm,7,5,y,z\nOak,4,3,z,x\n", [TREES[:3]] * 2
    ),
    "a judge and a cost, with the items stated": by_item(
        "Model", ["Human rank", "latency_rank"], item="Model"
    ),
    "ranks of measures": by_item("Team", ["Rank (points)", "rank_rating", "rank_win_rate"]),
    "positions with gaps": by_item("Name", ["Google positions", "Bing positions"], lambda place: 3 * place),
    "finish and qualifying positions": by_item("Horse", ["Finish position", "Heat position"]),
    "ranks beside opponents": ballots(
        "Player,Pos,Alt Pos,Opp,Ann rank,Bo rank\nAsh,x,y,Elm,1,1\nElm,y,x,Ash,2,2\nOak,x,x,Yew,3,3\n",
        [TREES[:3]] * 2,
    ),
    "scores beside members": ballots(
        "Team,Player 1,Player 2,Round 1 score,Round 2 score\nAsh,a,b,9,8\nElm,c,d,7,5\nOak,e,f,4,3\n",
        [TREES[:3]] * 2,
    ),
    "golf": ballots(
        "Pos,Player,Land,Score\n"
        + "".join(f"{k},{t},{'xy'[k % 2]},{270 + k}\n" for k, t in enumerate(TREES, 1)),
        [TREES],
    ),
    "ordinals by item": by_item("model", ["place1", "place2"], ordinal),
    "scored tasks": by_item("task", ["math_score", "art_score"], merit),
    "ranked questions": by_item("question", ["rank Ann", "rank Bo"]),
    "numbered rows and one judge": ballots(
        "id,tree,Ann\n" + "".join(f"{k},{item},{PLACES[0][k]}\n" for k, item in enumerate(ITEMS)), BALLOTS[:1]
    ),
    "a leaderboard with ranks and lands": ballots(
        "rank,tree,land,score\n"
        + "".join(f"{k},{t},{'xy'[k % 2]},{90 - k}\n" for k, t in enumerate(TREES, 1)),
        [TREES],
    ),
    "numbers as names, and remarks": ballots(
        ",rank1,rank2,remark\n71,2,2,fair\n15,1,1,fine\n40,3,3,dull\n", [["15", "71", "40"]] * 2
    ),
    "an index, and the names last": ballots(
        ",score1,score2,tree\n0,5,6,Elm\n1,9,8,Ash\n2,1,2,Oak\n", [["Ash", "Elm", "Oak"]] * 2
    ),
    "scored datasets": by_item("datasets", ["size_score", "quality_score"], merit),
    "a voter and a list": ballots([["voter", "ranking"], *zip(JUDGES, map(">".join, BALLOTS), strict=True)]),
    "scored files": by_item("filename", [f"{judge}_score" for judge in JUDGES], merit),
    "scored participants": by_item("Participants", ["score1", "score2", "score3"], merit),
    "a flag beside ratings": ballots(
        "item,rating 1,rating 2,new\nAsh,9,8,FALSE\nElm,7,5,TRUE\n", [["Ash", "Elm"]] * 2
    ),
    "ranks by heading": by_item("item", [f"{judge}'s rank" for judge in JUDGES]),
    "scores by heading": by_item("item", [f"score_{judge}" for judge in JUDGES], merit),
    "points that run 1, 2, 3": by_item("item", [f"{j} points" for j in JUDGES], lambda place: 5 - place),
    "one judge's ranks": by_item("item", ["rank"]),
    "ranking points": by_item("player", ["ranking_points"], lambda place: 9000 - 700 * place),
    "a judge called Frank": by_item("item", ["Frank"], lambda place: 5 - place, format="scores"),
    "models by task": by_item("model", ["arc", "mmlu", "gsm", "drop", "race"], merit),
    "a size beside the tasks": ballots(
        [
            ["model", "params", *JUDGES],
            *([item, 7, *map(merit, row)] for item, *row in zip(ITEMS, *PLACES, strict=True)),
        ]
    ),
    "no header, places": ballots([*zip(ITEMS, *PLACES, strict=True)]),
    "stated scores": by_item("x", JUDGES, merit, format="scores"),
    "a form's item that ends like an id": ballots(
        "Timestamp,Rank [Ash],Rank [Elm],Rank [First aid]\n" + f"{WHEN[0]},2,3,1\n" * 3,
        [["First aid", "Ash", "Elm"]] * 3,
    ),
    "a form's items that look like headings": ballots(
        "Timestamp,Rank [Cost],Rank [Time]\n" + f"{WHEN[0]},2nd choice,1st choice\n" * 3,
        [["Time", "Cost"]] * 3,
        columns="Rank*",
    ),
    "ordinals for an item called Time": ballots(
        "Cost,Time,Size\n" + "3rd choice,1st choice,2nd choice\n" * 3, [["Time", "Size", "Cost"]] * 3
    ),
    "a form's grid": by_voter([f"Rank the trees [{item}]" for item in ITEMS]),
    "places by voter": by_voter(ITEMS, first="voter", voters=JUDGES),
    "voters' ids that look like places": by_voter(
        ITEMS, first="Participant", voters=[f"P{k}" for k in range(4, 9)]
    ),
    "voters' years that look like places": by_voter(
        ITEMS, first="Year", voters=["1st", "2nd", "2nd", "3rd", "1st"]
    ),
    "a header as a comment": by_item("#model", ["score"], merit, format="scores"),
    "a title of as many words as there are columns": ballots(
        "League table 2031\nRank\tTeam\tPoints\n1\tAsh\t9\n2\tElm\t7\n3\tOak\t4\n", [TREES[:3]]
    ),
    "ordinals by voter": by_voter(ITEMS, ordinal),
    "places in words by voter": by_voter(ITEMS, "Ranked {}".format),
    "tasks by model": by_voter(ITEMS, merit, "dataset", JUDGES),
    "errors by task": by_voter(ITEMS, lambda place: place + 0.5, "dataset", JUDGES),
    "times among other columns": ballots(
        [
            ["file", "lines", "kind", "valid", "seed", *(f"{item} time" for item in ITEMS)],
            *(
                [f"{k}.cnf", 900 + k % 2, "xy"[k % 2], "yes", 7, *(3.1**p for p in row)]
                for k, row in enumerate(PLACES)
            ),
        ],
        [[f"{item} time" for item in ballot] for ballot in BALLOTS],
    ),
    "models with no column of tasks": ballots([ITEMS, *([*map(merit, row)] for row in PLACES)]),
    "tiers": by_voter(ITEMS, " SABC".__getitem__, "voter", JUDGES),
    "a matrix": matrix("", 0),
    "a matrix with dashes": matrix("team", "-"),
    "a matrix of directions": Sample(
        "vs,left,right,up\nleft,0,2,1\nright,1,0,0\nup,0,3,0\n",
        {("left", "right"): 2, ("left", "up"): 1, ("right", "left"): 1, ("up", "right"): 3},
        {},
    ),
    "a matrix of records": Sample(
        ",Ash,Elm,Oak\nAsh,X,10-2,0-1\nElm,2-10,X,3-0\nOak,1-0,0-3,X\n",
        {("Ash", "Elm"): 10, ("Elm", "Ash"): 2, ("Elm", "Oak"): 3, ("Oak", "Ash"): 1},
        {},
    ),
    # Lists.
    "ranks along rows": listing(["rank1", "rank2", "rank3", "rank4"]),
    "choices along rows": listing(["First choice", "Second choice", "Third choice", "Fourth choice"]),
    "lists with semicolons": listing(["Order the trees"], lambda ballot: [";".join(ballot)]),
    "lists with arrows": listing(["answer"], lambda ballot: [" > ".join(ballot)]),
    "lists of numbered names": ballots(
        "Name,rank1,rank2,rank3\nAnn,Topic 4,Topic 2,Topic 7\nBo,Topic 2,Topic 7,Topic 4\n",
        [["Topic 4", "Topic 2", "Topic 7"], ["Topic 2", "Topic 7", "Topic 4"]],
    ),
    "lists of versions": ballots(
        "voter,ranking\nAnn,3.11;3.12;3.9\nBo,3.12;3.11;3.9\n",
        [["3.11", "3.12", "3.9"], ["3.12", "3.11", "3.9"]],
        columns="ranking",
    ),
    "no header, a stated column of lists": ballots(
        [*zip(JUDGES, map(">".join, BALLOTS), strict=True)], columns="2"
    ),
    "lists beside their ends": listing(["ranking", "best", "worst"], lambda b: [">".join(b), b[0], b[-1]]),
    "partial lists of source files": ballots(
        "a.py > b.py > c.py\nb.py > a.py > d.py\nc.py > b.py > d.py\n",
        [["a.py", "b.py", "c.py"], ["b.py", "a.py", "d.py"], ["c.py", "b.py", "d.py"]],
    ),
    "choices beside a favourite and a vote": ballots(
        [
            ["Most liked", "First choice", "Second choice", "Will you vote?"],
            *([b[0], *b[:2], ("Yes", "No")[k % 2]] for k, b in enumerate(BALLOTS)),
        ],
        [ballot[:2] for ballot in BALLOTS],
    ),
    "lists down columns": ballots([JUDGES, *zip(*BALLOTS, strict=True)]),
    "bare lists": ballots(BALLOTS),
    "stated lists with slashes": ballots(
        "".join(f"1: {' > '.join(f'{item}/1' for item in ballot)}\n" for ballot in BALLOTS),
        [[f"{item}/1" for item in ballot] for ballot in BALLOTS],
        format="rankings",
    ),
    "the best of some columns": picks("trial,option1,option2,option3,option4,best", list),
    "the best of four, never the middle two": Sample(
        "font1,font2,font3,font4,best\na,b,c,d,a\nb,c,a,d,d\nb,a,d,c,b\na,d,b,c,c\n",
        dict.fromkeys(itertools.permutations("abcd", 2), 1),
        {},
    ),
    "the best of some columns, beside a marked pair": picks(
        "trial,font1,font2,font3,font4,method_a,method_b,seen,best", lambda shown: [*shown, "x", "y", "x"]
    ),
    "the best of a list": picks("trial,candidates,winner", lambda shown: [";".join(shown)]),
}
