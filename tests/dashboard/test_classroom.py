"""The class's rules, over the real sockets but without browsers."""

import asyncio
import csv
import io
import json
from contextlib import AsyncExitStack, asynccontextmanager

import numpy as np
import pytest

from dashboard.classroom import assignment, room, survey
from dashboard.lessons import LESSONS
from model import AdaptiveDWModel
from tests.dashboard.in_process import run, running
from tests.dashboard.light_client import Refused, connected, light_board, light_client


@asynccontextmanager
async def classroom(students):
    async with running() as server, light_board(server) as board, AsyncExitStack() as stack:
        tabs = [await stack.enter_async_context(light_client(server, seat=f"s{i}")) for i in range(students)]
        yield server, board, tabs


async def settle(student):
    """A reply comes after everything that was sent before it has been heard."""
    await student.ask(type="step")


async def finish(student, link):
    reply = await student.ask(type="follow", link=link)
    while not all(each["verdict"] for each in reply["runs"]):
        reply = await student.ask(type="play")
    await settle(student)


async def table(board):
    return list(csv.DictReader(io.StringIO((await board.ask(do="download"))["csv"])))


def test_only_the_key_opens_the_board_and_a_student_gives_no_orders():
    async def test():
        async with classroom(1) as (server, _, [student]):
            for key in (None, "", "é", 0, ["x"], server.site.room.key[:-1]):
                with pytest.raises(Refused, match="the teacher's"):
                    await connected(f"{server.url}/board/live", {"key": key}).__aenter__()
            order = {"do": "ask", "question": "?", "low": "a", "high": "b"}
            await student.socket.send(json.dumps({"class": order}))
            await settle(student)
            assert server.site.room.activity is None
            assert server.site.room.key not in json.dumps([student.greeting, student.opened, student.view])

    run(test)


def test_each_seat_votes_once_and_the_tally_is_not_sent_until_it_is_revealed():
    async def test():
        async with classroom(3) as (server, board, students):
            await board.ask(do="send", link="lesson=dense")
            for student, choices in zip(students, ([0, 1], ["<b>", 3, -1, True, 1.0, 2], []), strict=True):
                await student.sees(lambda activity: activity["stage"] == "hidden")
                await student.tell(lesson="sparse", choice=1)
                for choice in choices:
                    await student.tell(lesson="dense", choice=choice)
            async with light_client(server, seat="s0") as reloaded:
                await reloaded.sees(lambda activity: activity["voted"])
                await reloaded.tell(lesson="dense", choice=1)
                await settle(reloaded)
            hidden = await board.sees(lambda activity: activity["poll"]["votes"] == 2)
            assert set(hidden["poll"]) == {"question", "choices", "votes"}
            await board.ask(do="reveal", stage="predictions")
            await students[2].tell(lesson="dense", choice=0)
            await settle(students[2])
            await board.ask(do="reveal", stage="answer")
            poll = (await board.sees(lambda activity: "answer" in activity["poll"]))["poll"]
            assert poll["tally"] == [1, 0, 1]
            assert [row["votes"] for row in await table(board)] == ["1", "0", "1"]

    run(test)


def test_only_the_class_run_lands_once_and_its_numbers_are_the_model_s():
    async def test():
        async with classroom(2) as (_, board, [student, stray]):
            await board.ask(do="send", link="http://x/?network=complete:30&c=0.15&view=compare&seed=4")
            link = (await student.sees(lambda activity: True))["link"]
            assert "seed" not in link
            for seed in (7, 7, 8):
                await finish(student, f"{link}&seed={seed}")
            for change in ("&delta=0.9", "&c=0.3", "&changes=5:mu:0.1", "&changes=0:opinion:3:0.9"):
                await finish(stray, link + change)
            await stray.sees(lambda activity: activity["elsewhere"] and not activity["landed"])
            await student.sees(lambda activity: activity["landed"] == 2)
            await board.sees(lambda activity: len(activity["dots"]) == 4)
            return await table(board)

    rows = run(test)
    assert [(row["seed"], row["model"]) for row in rows] == [
        (s, m) for s in "78" for m in ("adaptive", "baseline")
    ]
    for row in rows:
        ties = {"reinforcement": 0, "decay": 1} if row["model"] == "baseline" else {}
        model = AdaptiveDWModel("complete:30", confidence_bound=0.15, rng=int(row["seed"]), **ties)
        model.run_model()
        assert int(row["interactions"]) == model.interactions
        assert int(row["major_clusters"]) == model.measures()["major_clusters"]


def test_every_lesson_on_the_menu_can_be_sent_and_a_bad_link_cannot():
    async def test():
        async with classroom(1) as (server, board, [student]):
            for link in ("hello", "?c=7", "?network=nowhere", "?lesson=none", "?network=upload"):
                assert "error" in await board.ask(do="send", link=link), link
            assert "error" in await board.ask(do="send", link="view=experiment", own_bounds=True)
            assert server.site.room.activity is None
            for entry in [entry for entries in board.greeting["menu"].values() for entry in entries]:
                assert await board.ask(do="send", link=entry["link"]) == {}
                assert server.site.room.activity.title == entry["title"]
                reply = await student.ask(
                    type="follow", link=server.site.room.view("s0").content["activity"]["link"]
                )
                assert not reply.get("error") and not reply.get("notices")
                await settle(student)
                assert not server.site.room.view("s0").content["activity"]["elsewhere"], entry
            assert len(board.greeting["menu"]["Lessons"]) == len(LESSONS)

    run(test)


@pytest.mark.parametrize("students", [5, 12, 30, 60])
def test_the_students_own_bounds_cover_the_range(students):
    bounds = sorted(map(assignment.own_bound, range(students)))
    assert len(set(bounds)) == students
    assert np.diff([0.05, *bounds, 0.5]).min() >= 0
    assert np.diff([0.05, *bounds, 0.5]).max() < 2 * 0.45 / students


def test_the_same_people_are_played_again_and_each_is_told_only_their_own_place():
    answers = [0.1, 0.15, 0.8, 0.95]
    play = {"do": "play", "network": "everyone", "decay": 0.5}

    async def test():
        async with classroom(5) as (_, board, [*students, late]):
            await board.ask(do="ask", question='=HYPERLINK("x")', low="no", high="yes")
            for student, answer in zip(students, answers, strict=True):
                await student.sees(lambda activity: True)
                assert ("at least 3" in (await board.ask(**play, confidence_bound=7))["error"]) == (
                    answer < 0.9
                )
                for opinion in (0.5, answer, "0.3", 1.5, None, float("nan")):
                    await student.tell(opinion=opinion)
                await settle(student)
            waiting = await board.sees(lambda activity: activity["answers"] == 4)
            assert set(waiting) == {"id", "title", "kind", "ends", "answers", "results"}

            for number, (bound, ends) in enumerate([(0.2, [0.125, 0.125, 0.875, 0.875]), (1, [0.5] * 4)], 1):
                await board.ask(**play, confidence_bound=bound)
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
                await late.tell(opinion=0.5)
                await students[0].tell(opinion=0.9)
                await asyncio.gather(settle(late), settle(students[0]))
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
