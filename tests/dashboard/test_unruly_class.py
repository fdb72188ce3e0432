"""Thirty phones and a board go through the teaching plan, while they reload, stall, vanish and repeat.

The clients keep only what a browser keeps: a seat's name, the unheard messages and the address. Beside that,
each student notes what they did. Their notes, and not the server's word, say what the results must be.
"""

import asyncio
import csv
import io
import itertools
import json
import os
import random
import uuid
from collections import Counter
from contextlib import AsyncExitStack, suppress
from urllib.parse import parse_qsl

import pytest
from websockets.exceptions import ConnectionClosed

from dashboard.classroom import assignment
from dashboard.lessons import card_of
from dashboard.serving import site
from tests.dashboard.harness import PATIENCE
from tests.dashboard.in_process import run, running
from tests.dashboard.light_client import board_key, connected

SEEDS = range(int(os.environ.get("UNRULY_CLASSES", 1)))
"""Each takes a few seconds. Ask for more after changing how the class is kept."""
STUDENTS = 30
MISHAPS = ("reload", "slow reload", "request held up", "reply lost", "vanish", "twice")
RUN = "network=complete:20&c=0.275"  # the first c that is dealt, so that an old run could pass for a new one
PLAN = [
    {"do": "ask", "question": "How much?", "low": "none", "high": "all"},
    {"do": "send", "link": "lesson=meeting"},
    {"do": "send", "link": f"{RUN}&view=compare"},
    {"do": "send", "link": RUN},
    {"do": "send", "link": RUN, "own_bounds": True},
    {"do": "send", "link": "lesson=weights"},
    {"do": "send", "link": "lesson=dense"},
    {"do": "send", "link": "lesson=zealots"},
]


class Interrupted(Exception):
    """The page lost its connection, or was reloaded, before it had an answer."""


class Device:
    """A browser tab on a bad network."""

    def __init__(self, day, seed):
        self.day, self.random = day, random.Random(seed)
        self.client, self.held_up = None, []

    async def connect(self):
        self.client = await self.day.connections.enter_async_context(self.connection())
        await self.client.until(lambda view: True)

    async def reconnect(self):
        await self.connect()

    async def reload(self):
        await self.connect()

    async def vanish(self):
        await asyncio.sleep(0.1)

    async def mishap(self, message):
        """Perhaps something befalls this message. Raises Interrupted unless it can then be sent as usual."""
        if self.day.is_calm or self.random.random() > self.chance_of_mishap:
            return
        mishap, socket = self.random.choice(MISHAPS), self.client.socket
        self.day.mishaps[type(self), mishap] += 1
        if mishap == "twice":
            return await self.repeat(message)
        if mishap == "slow reload":
            return self.reload_slowly()
        if mishap == "request held up":
            self.held_up.append((socket, message))
        elif mishap == "reply lost":
            await socket.send(json.dumps(message))
            self.held_up.append((socket, None))
        elif mishap == "vanish":
            socket.transport.abort()
            await self.vanish()
        else:
            await socket.close()
        await (self.reload() if mishap == "reload" or self.random.random() < 0.3 else self.reconnect())
        raise Interrupted

    def reload_slowly(self):
        pass

    async def deliver_what_was_held_up(self):
        while self.held_up:
            socket, message = self.held_up.pop()
            with suppress(ConnectionClosed):
                if message:
                    await socket.send(json.dumps(message))
                await socket.close(4000)


class Phone(Device):
    chance_of_mishap = 0.15

    def __init__(self, day, seed):
        super().__init__(day, seed)
        self.seat, self.outbox, self.address = uuid.uuid4().hex, [], ""
        self.tab = self.reloading = self.opening = None
        self.old_link, self.done, self.strayed = "", set(), set()
        # The student's notes, by activity.
        self.votes, self.opinions = {}, {}
        self.runs_begun, self.runs_seen_to_end = set(), set()

    def connection(self):
        return connected(f"{self.day.server.url}/live", {"tab": self.tab, "seat": self.seat})

    async def reload(self):
        self.address = self.reloading or self.address
        self.tab, self.reloading, self.opening = uuid.uuid4().hex, None, None
        await self.connect()
        await self.take(self.client.ask(type="open", link=self.address))

    def reload_slowly(self):
        """The address has been asked for, but the old page goes on until the new one comes."""
        self.reloading = self.reloading or self.address

    async def reconnect(self):
        await self.connect()
        if not self.client.greeting["resumed"]:
            await self.reload()

    async def vanish(self):
        """For longer than the server keeps a tab, and sometimes until the class has moved on."""
        step, misses_step = self.day.step, self.random.random() < 0.2 and self.day.asleep < 4
        self.day.asleep += misses_step
        while self.tab in self.day.server.site.tabs.open or (
            misses_step and step == self.day.step and not self.day.is_calm
        ):
            await asyncio.sleep(0.05)
        self.day.asleep -= misses_step

    async def repeat(self, message):
        if "class" in message:
            await self.client.socket.send(json.dumps(message))

    async def take(self, asking):
        hidden = self.day.hidden
        reply = await asking
        assert "error" not in reply
        if hidden and hidden == self.day.hidden:
            assert json.dumps(card_of(hidden).explanation) not in json.dumps([reply, self.client.view])
        self.address = reply.get("settings", {}).get("link", self.address)
        return reply

    async def ask(self, **request):
        await self.mishap(request)
        return await self.take(self.client.ask(**request))

    async def look(self):
        """Send what is unheard, and return the activity as the server has it now."""
        while self.outbox:
            await self.mishap({"class": self.outbox[0]})
            await self.client.tell(**self.outbox[0])
            self.outbox.pop(0)
        await self.client.tell()
        return self.client.view["activity"]

    async def live(self):
        await self.reload()
        while not self.day.is_over:
            with suppress(Interrupted):
                await self.act()
            if self.reloading:
                await self.client.socket.close()
                await self.reload()
            if self.random.random() < 0.3:
                await self.deliver_what_was_held_up()
        await self.deliver_what_was_held_up()

    async def act(self):
        activity = await self.look()
        if activity and (
            activity.get("standing") in ("unopened", "off") or activity.get("task", "") == self.opening
        ):
            # The page opens a task by itself until it has a reply. Only a stray should need "Back to it".
            assert activity["standing"] != "off" or activity["id"] in self.strayed
            if activity["id"] not in {key for key, _, _ in self.runs_begun}:
                self.old_link = self.address
            self.begin_run(activity, dict(parse_qsl(activity["link"]))["seed"])
            self.opening = activity["task"]
            await self.ask(type="follow", link=activity["link"])
            self.opening = None
        elif activity is None or activity["id"] in self.done:
            self.client.news.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self.client.news.wait(), 0.5)
            await self.mishap({"class": {}})
        elif not await self.work(activity):
            self.done.add(activity["id"])

    async def work(self, activity):
        """Do the next thing that the activity asks for, and say whether there was one."""
        key = activity["id"]
        if activity["kind"] == "survey":
            given = self.opinions.setdefault(key, [])
            if len(given) == 2:  # everyone changes their answer once
                return False
            given.append(self.random.randrange(101) / 100)
            self.outbox.append(self.client.addressed(activity=key, opinion=given[-1]))
        elif "poll" in activity and activity["poll"]["choice"] is None:
            assert key not in self.votes, "A vote was lost, and the student can choose again."
            self.votes[key] = self.random.randrange(3), key in self.day.closed
            self.outbox.append(self.client.addressed(activity=key, choice=self.votes[key][0]))
        elif activity["another"] and activity["landed"] < 2:
            self.outbox += [self.client.addressed(activity=key, another=activity["task"]) for _ in "ab"]
        elif "poll" in activity or not activity["gathers"]:
            return False
        elif activity["landed"] < 1 + bool(activity["bound"]):
            await self.play(activity)
        else:
            return False
        return True

    def begin_run(self, activity, seed):
        self.runs_begun.add(run := (activity["id"], str(seed), activity["bound"] or 0.275))
        return run

    async def play(self, activity):
        link, whim = activity["link"], self.random.choice(["another c", "old run", "new seed", "compare", ""])
        if whim == "another c" or (whim == "old run" and RUN in self.old_link):
            self.strayed.add(activity["id"])
            return await self.finish(f"{link}&c=0.9" if whim == "another c" else self.old_link)
        seed = next(self.day.seeds) if whim == "new seed" else dict(parse_qsl(link))["seed"]
        run = self.begin_run(activity, seed)
        await self.finish(f"{link}&seed={seed}" + "&view=compare" * (whim == "compare"))
        if activity["id"] not in self.day.left:
            self.runs_seen_to_end.add(run)

    async def finish(self, link):
        await self.ask(type="follow", link=link)
        while not all(each["verdict"] for each in (await self.ask(type="play"))["runs"]):
            pass


class Board(Device):
    chance_of_mishap = 0.5

    def connection(self):
        return connected(f"{self.day.server.url}/board/live", {"key": board_key(self.day.server)})

    async def repeat(self, order):
        await self.client.ask(**order)

    async def order(self, **order):
        """Give an order by a double click, and each of its messages until it is heard."""
        for message in [self.client.addressed(**order) for _ in "ab"]:
            while True:
                with suppress(Interrupted):
                    await self.mishap(message)
                    reply = await self.client.ask(**message)
                    break
            assert "on this already" in reply.get("error", "on this already")
        return reply


class Day:
    """The teacher's side of the story, and what both sides may know of the time."""

    def __init__(self, server, connections, seed):
        self.server, self.connections, self.seeds = server, connections, itertools.count(100_000)
        self.board = Board(self, seed)
        self.phones = [Phone(self, f"{seed} {i}") for i in range(STUDENTS)]
        self.step = self.asleep = 0
        self.is_calm = self.is_over = False
        self.hidden, self.closed, self.left = None, set(), set()
        self.activities, self.in_time, self.mishaps = [], {}, Counter()

    async def wait_for(self, key, students):
        while len(done := [phone for phone in self.phones if key in phone.done]) < students:
            await asyncio.sleep(0.01)
        return done

    async def teach(self):
        board = self.board
        await board.connect()
        for self.step, order in enumerate(PLAN):
            self.left |= set(self.activities)
            await board.order(**order)
            key = (await board.client.sees(lambda activity: activity["id"] not in self.left))["id"]
            self.activities.append(key)
            if "poll" in board.client.view["activity"]:
                self.hidden = order["link"].removeprefix("lesson=")
            await board.deliver_what_was_held_up()
            # The teacher never waits for the last few, who are cut off in the middle of whatever they do.
            self.in_time[key] = await self.wait_for(key, board.random.randint(18, 24))
            if order["do"] == "ask":
                await board.order(do="play", network="everyone", confidence_bound=0.2, decay=0.5)
                film = (await board.client.sees(lambda activity: "film" in activity))["film"]
                self.played = board.client.reader.array("class", film["opinions"])[: film["result"]["people"]]
            elif self.hidden:
                await board.order(do="reveal", stage="predictions")
                self.closed.add(key)
                await self.wait_for(key, 25)
                self.hidden = None
                await board.order(do="reveal", stage="answer")
        self.is_calm = True
        await self.wait_for(key, STUDENTS)
        await board.client.sees(lambda activity: activity["on_it"] == STUDENTS)
        self.is_over = True
        self.rows = list(csv.DictReader(io.StringIO((await board.order(do="download"))["csv"])))

    async def ask_phones_about(self, key):
        """What each phone is told of its vote, when the teacher goes back to that lesson."""
        await self.board.order(do="go_back", to=key)
        return [(await phone.look())["poll"] for phone in self.phones]

    def results(self, key, kind):
        number = str(self.activities.index(key) + 1)
        return [row for row in self.rows if (row["activity"], row["kind"]) == (number, kind)]


def check_votes(day, key):
    """A vote that was on its way as the count closed may fall on either side, but its phone says which."""
    tally = Counter({choice: int(row["votes"]) for choice, row in enumerate(day.results(key, "prediction"))})
    assert tally == Counter(poll["choice"] for poll in day.polls[key] if poll["counted"])
    for phone, poll in zip(day.phones, day.polls[key], strict=True):
        choice, was_closed = phone.votes.get(key, (None, False))
        assert poll["choice"] in (choice, None)
        assert not (poll["counted"] and was_closed)
        assert poll["counted"] or phone not in day.in_time[key]


def check_runs(day, key, models):
    rows = day.results(key, "run")
    runs = Counter((key, row["seed"], float(row["confidence_bound"])) for row in rows)
    assert Counter(row["model"] for row in rows) == dict.fromkeys(models, len(runs))
    assert set(runs.values()) == {len(models)}
    assert {run for phone in day.phones for run in phone.runs_seen_to_end if run[0] == key} <= set(runs)
    assert set(runs) <= {run for phone in day.phones for run in phone.runs_begun}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_phone_ends_on_the_activity_and_each_vote_and_run_counts_once(seed, monkeypatch):
    monkeypatch.setattr(site, "_CLASS_INTERVAL", 0.01)
    monkeypatch.setattr(assignment, "fresh_seed", itertools.count(1).__next__)

    async def test():
        async with (
            running(lifetime=0.1, visits_a_minute=10**6, tabs=1000, tabs_each=1000) as server,
            AsyncExitStack() as connections,
            asyncio.timeout(PATIENCE),
        ):
            day = Day(server, connections, seed)
            async with asyncio.TaskGroup() as everyone:
                for life in (day.teach(), *(phone.live() for phone in day.phones)):
                    everyone.create_task(life)
            lessons = [key for key in day.activities if day.results(key, "prediction")]
            day.polls = {key: await day.ask_phones_about(key) for key in lessons}
        return day

    day = run(test)
    survey, meeting, compared, watched, own_bounds, weights, dense, _ = day.activities
    assert all(day.mishaps[Phone, mishap] > 10 for mishap in MISHAPS)
    assert sum(day.mishaps[Board, mishap] for mishap in MISHAPS) > 3
    assert len(day.server.site.room.history) == len(PLAN)
    assert all("lesson=zealots" in phone.address for phone in day.phones)

    assert len(day.results(survey, "class")) == 1
    played = Counter(round(opinion, 2) for opinion in day.played.tolist())
    assert Counter(phone.opinions[survey][-1] for phone in day.in_time[survey]) <= played
    assert played.total() <= sum(survey in phone.opinions for phone in day.phones)
    for key in (meeting, weights, dense):
        check_votes(day, key)
    check_runs(day, compared, ["adaptive", "baseline"])
    check_runs(day, watched, ["adaptive"])
    check_runs(day, own_bounds, ["adaptive"])

    owners = {seed: phone for phone in day.phones for _, seed, _ in phone.runs_begun}
    numbers = {(row["student"], owners[row["seed"]]) for row in day.rows if row["kind"] == "run"}
    assert len(numbers) == len(dict(numbers)) == len({phone for _, phone in numbers})
