"""The class's rules, over the real sockets but without browsers."""

import asyncio
import csv
import io
import json
from collections import Counter
from contextlib import AsyncExitStack, asynccontextmanager

import numpy as np
import pytest

from dashboard.classroom import activity, assignment, room, survey
from dashboard.lessons import LESSONS, card_of
from dashboard.serving import site
from model import AdaptiveDWModel
from tests.dashboard.in_process import run, running
from tests.dashboard.light_client import Refused, connected, light_board, light_client

QUESTION = {"do": "ask", "question": "?", "low": "no", "high": "yes"}
PLAY = {"do": "play", "network": "everyone", "decay": 0.5}
SMALL = "network=complete:12&c=0.3"


@pytest.fixture(autouse=True)
def _prompt_views(monkeypatch):
    monkeypatch.setattr(site, "_CLASS_INTERVAL", 0.005)


@asynccontextmanager
async def classroom(students):
    async with running() as server, light_board(server) as board, AsyncExitStack() as stack:
        tabs = [await stack.enter_async_context(light_client(server, seat=f"s{i}")) for i in range(students)]
        yield server, board, tabs


async def begin(board, **order):
    """Begin an activity, and return its id."""
    before = (board.view.get("activity") or {}).get("id")
    assert await board.order(**{"do": "send", **order}) == {}
    return (await board.sees(lambda activity: activity["id"] != before))["id"]


async def current(student):
    """The activity in a view that is newer than all that was asked before."""
    await student.tell()
    return student.view["activity"]


async def arrive(student):
    link = (await current(student))["link"]
    reply = await student.ask(type="follow", link=link)
    assert not reply.get("error") and not reply.get("notices")
    return link


async def finish(student, link=None):
    reply = await student.ask(type="follow", link=link) if link else await student.ask(type="play")
    while not all(each["verdict"] for each in reply["runs"]):
        reply = await student.ask(type="play")
    return await current(student)


async def table(board):
    return list(csv.DictReader(io.StringIO((await board.order(do="download"))["csv"])))


def test_only_the_key_opens_the_board_and_a_student_gives_no_orders():
    async def test():
        async with classroom(1) as (server, _, [student]):
            for key in (None, "", "é", 0, ["x"], server.site.room.key[:-1]):
                with pytest.raises(Refused, match="the teacher's"):
                    await connected(f"{server.url}/board/live", {"key": key}).__aenter__()
            await student.tell(**QUESTION)
            assert server.site.room.activity is None
            assert server.site.room.key not in json.dumps([student.greeting, student.opened, student.view])

    run(test)


def test_each_seat_votes_once_and_the_tally_is_not_sent_until_it_is_revealed():
    async def test():
        async with classroom(3) as (server, board, students):
            await begin(board, link="lesson=dense")
            for student, choices in zip(students, ([0, 1], ["<b>", 3, -1, True, 1.0, 2], []), strict=True):
                await arrive(student)
                await student.tell(activity="another", choice=1)
                for choice in choices:
                    await student.tell(choice=choice)
            async with light_client(server, seat="s0") as reloaded:
                await current(reloaded)
                await reloaded.tell(choice=1)
                assert reloaded.view["activity"]["poll"]["choice"] == 0
            hidden = await board.sees(lambda activity: activity["poll"]["votes"] == 2)
            assert set(hidden["poll"]) == {"choices", "votes"}
            await board.order(do="reveal", stage="predictions")
            await students[2].tell(choice=0)
            polls = [(await current(student))["poll"] for student in students]
            assert [(poll["choice"], poll["counted"]) for poll in polls] == [(0, True), (2, True), (0, False)]
            await board.order(do="reveal", stage="answer")
            poll = (await board.sees(lambda activity: "answer" in activity["poll"]))["poll"]
            assert poll["tally"] == [1, 0, 1]
            assert [row["votes"] for row in await table(board)] == ["1", "0", "1"]

    run(test)


def test_no_student_is_sent_the_answer_before_it_is_shown_even_if_the_board_leaves():
    async def is_sent(server):
        async with light_client(server, "lesson=dense") as student:
            sent = json.dumps([student.opened, await current(student), await student.ask(type="step")])
        return json.dumps(card_of("dense").explanation) in sent

    async def test():
        async with running() as server:
            assert await is_sent(server)
            async with light_board(server) as board:
                await begin(board, link="lesson=dense")
                await board.order(do="reveal", stage="predictions")
            assert not await is_sent(server)
            async with light_board(server) as board:
                await board.sees(lambda activity: True)
                await board.order(do="reveal", stage="answer")
                await board.order(do="reveal", stage="predictions")  # from a second board, which is behind
            assert await is_sent(server)

    run(test)


def test_a_run_belongs_to_the_activity_for_which_it_was_started():
    async def test():
        async with classroom(1) as (server, board, [student]):
            await begin(board, link=SMALL)
            old = await arrive(student)
            assert (await finish(student))["landed"] == 1
            await board.order(do="stop")
            await begin(board, link=SMALL)
            async with light_client(server, old, seat="s0") as reloaded:
                seen = await finish(reloaded)
                assert (seen["standing"], seen["landed"]) == ("unopened", 0)
                new = await arrive(reloaded)
                assert (await finish(reloaded, old))["landed"] == 0  # as after Undo or Back
            async with light_client(server, new, seat="s0") as reloaded:
                seen = await finish(reloaded)
                assert (seen["standing"], seen["landed"]) == ("on", 1)

    run(test)


def test_only_the_dealt_c_and_the_teacher_s_sides_count_and_the_limit_is_told(monkeypatch):
    monkeypatch.setattr(assignment, "MAX_RUNS_EACH", 3)

    async def test():
        async with classroom(2) as (_, board, [other, student]):
            await begin(board, link=SMALL, own_bounds=True)
            link, dealt = await arrive(student), []
            await student.ask(type="set", values={"confidence_bound": 0.9})
            seen = await finish(student)
            assert (seen["standing"], seen["landed"], seen["another"]) == ("off", 0, False)
            for _ in range(3):
                link = await arrive(student)
                seen = await finish(student, f"{link}&view=compare")
                dealt.append(seen["bound"])
                for _ in "double tap":
                    await student.tell(another=seen["task"])
            assert (seen["landed"], seen["most"], seen["another"]) == (3, 3, False)
            assert set(dealt) < set(map(assignment.own_bound, range(4)))
            await student.ask(type="restart", reseed=True)
            assert (await finish(student))["landed"] == 3

            await begin(board, link=f"{SMALL}&view=compare&seed=5", own_seeds=False)
            for each in (other, student):
                link = await arrive(each)
                for changed in ("&view=watch", "&seed=6"):
                    assert (await finish(each, link + changed))["standing"] == "off"
                await finish(each, link)
            return dealt, await table(board)

    dealt, rows = run(test)
    assert [(row["model"], float(row["confidence_bound"])) for row in rows[:3]] == [
        ("adaptive", bound) for bound in dealt
    ]
    assert [row["seed"] for row in rows[3:]] == ["5"] * 4
    assert sorted(Counter(row["student"] for row in rows).values()) == [2, 5]


def test_only_the_class_run_lands_once_and_its_numbers_are_the_model_s():
    async def test():
        async with classroom(2) as (_, board, [student, stray]):
            await begin(board, link="http://x/?network=complete:30&c=0.15&view=compare&seed=4")
            link, strays = await arrive(student), await arrive(stray)
            assert link != strays
            for seed in (7, 7, 8):
                seen = await finish(student, f"{link}&seed={seed}")
            assert seen["landed"] == 2
            for change in ("&delta=0.9", "&c=0.3", "&changes=5:mu:0.1", "&changes=0:opinion:3:0.9"):
                seen = await finish(stray, strays + change)
                assert (seen["standing"], seen["landed"]) == ("off", 0)
            await board.sees(lambda activity: len(activity["dots"]) == 4)
            return await table(board)

    rows = run(test)
    assert [(row["seed"], row["model"]) for row in rows] == [
        (s, m) for s in "78" for m in ("adaptive", "baseline")
    ]
    assert {row["title"] for row in rows} == {"Complete network, c = 0.15, δ = 0.5"}
    assert [row["side"] for row in rows[:2]] == ["Adaptive ties", "Baseline: fixed ties"]
    for row in rows:
        ties = {"reinforcement": 0, "decay": 1} if row["model"] == "baseline" else {}
        model = AdaptiveDWModel("complete:30", confidence_bound=0.15, rng=int(row["seed"]), **ties)
        model.run_model()
        assert int(row["interactions"]) == model.interactions
        assert int(row["major_clusters"]) == model.measures()["major_clusters"]


def test_all_on_the_menu_can_be_sent_and_has_a_way_back_and_a_bad_link_cannot():
    async def test():
        async with classroom(1) as (server, board, [student]):
            for link in ("hello", "?c=7", "?network=nowhere", "?lesson=none", "?network=upload"):
                assert "error" in await board.order(do="send", link=link), link
            for link in ("view=experiment", "bound_distribution=uniform:0.1:0.3"):
                assert "a c for each" in (await board.order(do="send", link=link, own_bounds=True))["error"]
            assert server.site.room.activity is None
            menu = [entry for entries in board.greeting["menu"].values() for entry in entries]
            experiment = "Complete network: an experiment that varies “Confidence bound”"
            for entry in [*menu, {"link": f"{SMALL}&view=experiment", "title": experiment}]:
                await begin(board, link=entry["link"])
                assert board.view["activity"]["title"] == entry["title"]
                await arrive(student)
                assert (await current(student))["standing"] == "on", entry
                await student.ask(
                    type="follow", link="lesson=weights" if "dense" in entry["link"] else "lesson=dense"
                )
                assert (await current(student))["standing"] == "off", entry
            assert len(board.greeting["menu"]["Lessons"]) == len(LESSONS)

            await begin(board, link="lesson=zealots")
            await arrive(student)
            await student.ask(type="set", values={"zealot_opinion": 1})
            assert (await current(student))["standing"] == "on"
            await board.sees(lambda activity: activity["on_it"] == 1)

    run(test)


def test_what_is_said_twice_counts_once_and_an_earlier_activity_can_be_had_back():
    async def test():
        async with classroom(3) as (server, board, students):
            asked = await begin(board, **QUESTION)
            for student in students:
                await current(student)
                for message_id, opinion in (("held up", 0.1), ("changed", 0.5), ("held up", 0.1)):
                    await student.tell(id=message_id, opinion=opinion)
                assert student.view["activity"]["answer"] == 0.5
            assert "on this already" in (await board.order(**QUESTION))["error"]
            await begin(board, **QUESTION | {"question": "Half a ques"})
            assert "is over" in (await board.order(**PLAY, confidence_bound=0.2, activity=asked))["error"]
            assert await begin(board, do="go_back", to=asked) == asked
            assert board.view["activity"]["answers"] == 3
            for order in [PLAY | {"confidence_bound": 0.2}] * 2 + [{"do": "pause"}] * 2:
                assert await board.order(**order) == {}
            assert (await current(students[0]))["film"]["paused"]
            assert len(await table(board)) == 1

            await board.order(do="stop", id="held up")
            await begin(board, link=SMALL)
            await board.order(do="stop", id="held up")
            assert server.site.room.activity is not None

    run(test)


def test_a_student_beyond_the_limit_is_told_and_not_counted(monkeypatch):
    monkeypatch.setattr(activity, "MAX_STUDENTS", 1)

    async def test():
        async with classroom(1) as (server, board, [first]):
            await begin(board, link="lesson=meeting")
            async with light_client(server) as second:
                for student in (first, second):
                    await current(student)
                    await student.tell(choice=1)
                assert second.view["activity"]["kind"] == "full"
            assert [row["votes"] for row in await table(board)] == ["0", "1", "0"]

    run(test)


def test_a_quiet_class_still_has_a_pulse(monkeypatch):
    monkeypatch.setattr(site, "_PULSE_SECONDS", 0.01)

    async def test():
        async with running() as server, light_client(server) as student:
            for _ in range(5):
                student.news.clear()
                await asyncio.wait_for(student.news.wait(), 30)
            assert student.view["activity"] is None

    run(test)


@pytest.mark.parametrize("students", [5, 12, 30, 60])
def test_the_students_own_bounds_cover_the_range(students):
    bounds = sorted(map(assignment.own_bound, range(students)))
    assert len(set(bounds)) == students
    assert np.diff([0.05, *bounds, 0.5]).min() >= 0
    assert np.diff([0.05, *bounds, 0.5]).max() < 2 * 0.45 / students


def test_the_same_people_are_played_again_and_each_is_told_only_their_own_place():
    answers = [0.1, 0.15, 0.8, 0.95]

    async def test():
        async with classroom(5) as (_, board, [*students, late]):
            await begin(board, do="ask", question='=HYPERLINK("x")', low="no", high="yes")
            for student, answer in zip(students, answers, strict=True):
                await student.sees(lambda activity: True)
                assert ("at least 3" in (await board.order(**PLAY, confidence_bound=7))["error"]) == (
                    answer < 0.9
                )
                for opinion in (0.5, answer, "0.3", 1.5, None, float("nan")):
                    await student.tell(opinion=opinion)
            waiting = await board.sees(lambda activity: activity["answers"] == 4)
            assert set(waiting) == {"id", "title", "kind", "ends", "answers", "fewest", "results"}

            for number, (bound, ends) in enumerate([(0.2, [0.125, 0.125, 0.875, 0.875]), (1, [0.5] * 4)], 1):
                await board.order(**PLAY, confidence_bound=bound)
                for student, answer, end in zip(students, answers, ends, strict=True):
                    seen = await student.sees(
                        lambda a, number=number: a.get("film", {}).get("play") == number
                    )
                    own = student.reader.array("class", seen["film"]["opinions"]).reshape(-1, 4)[
                        :, seen["film"]["you"]
                    ]
                    assert (own[0], own[-1]) == (
                        pytest.approx(answer, abs=1e-4),
                        pytest.approx(end, abs=0.01),
                    )
                    assert not any(f'"s{i}"' in json.dumps([seen, board.view]) for i in range(5))
                await current(late)
                await late.tell(opinion=0.5)
                await students[0].tell(opinion=0.9)
            assert (await late.sees(lambda activity: "film" in activity))["film"]["you"] is None
            return await table(board)

    rows = run(test)
    assert [row["groups"] for row in rows] == ["[2, 2]", "[4]"]
    assert rows[0]["title"] == '\'=HYPERLINK("x")'


@pytest.mark.parametrize("opinions", [[0.5] * 3, [0, 0.5, 1], list(np.linspace(0, 1, 9))])
@pytest.mark.parametrize("network", survey.NETWORKS)
def test_a_film_ends_where_the_run_does(opinions, network):
    film = survey.film(opinions, network, 1, 0.2, 0.5)
    assert film.result["status"] == "converged"
    assert film.times[-1] == film.result["interactions"]
    assert film.opinions[0].tolist() == opinions
    assert film.weights[0].min() == 255  # all ties start alike, and so in full view
    assert film.opinions[-1].mean() == pytest.approx(0.5)


def test_an_activity_outlasts_a_reload_of_the_board_but_not_its_absence(monkeypatch):
    monkeypatch.setattr(room, "ABSENCE_SECONDS", 0.05)

    async def test():
        here = room.Room()
        with here.present(None):
            here.begin(survey.Survey("?", "no", "yes"))
        with here.present(None):
            await asyncio.sleep(0.1)
        assert here.activity is not None
        await asyncio.sleep(0.1)
        assert here.activity is None

    run(test)
