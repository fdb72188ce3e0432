"""Talking to a session as a browser does."""

import json

import numpy as np

from dashboard.sessions.session import Session


def answer(session, kind, *buffers, **request):
    reply = session.answer({"type": kind, **request}, buffers)
    json.dumps(reply.content, allow_nan=False)  # a browser drops a message with a NaN in it
    return reply


def ask(session, kind, *buffers, **request):
    reply = answer(session, kind, *buffers, **request)
    assert "error" not in reply.content, reply.content["error"]
    if goal := reply.content.get("seeking"):
        return ask(session, "seek", time=goal)
    return reply


def opened(link="?seed=5", rules=None, variations=()):
    session = Session(rules, variations)
    ask(session, "open", link=link if "seed" in link or "lesson" in link or not link else f"{link}&seed=1")
    return session


def refusal(session, kind, *buffers, **request):
    """The message for a request that must fail and leave the run as it was."""
    before = session.settings, session.sources, [run.model for run in session.runs]
    message = answer(session, kind, *buffers, **request).content["error"]
    assert (session.settings, session.sources, [run.model for run in session.runs]) == before
    return message


def array(reply, stub):
    return np.frombuffer(reply.buffers[stub["buffer"]], stub["kind"])


def play_to(session, time):
    reply = ask(session, "play", count=0)
    while (now := session.runs[0].model.interactions) < time and session.runs[0].model.running:
        reply = ask(session, "play", count=time - now)
    return reply


def finish(session):
    while True:
        content = ask(session, "play").content
        sweep = content.get("sweep")
        if len(sweep["rows"]) == sweep["size"] if sweep else all(run["verdict"] for run in content["runs"]):
            return content


def edit(session, name, *agents, **more):
    return ask(session, "edit", name=name, agents=agents, **more)


def link_of(session):
    return ask(session, "play", count=0).content["settings"]["link"]


def download(session, what):
    reply = ask(session, "download", what=what)
    return array(reply, reply.content["file"]).tobytes().decode()


def run_script(session):
    names = {}
    exec(download(session, "python"), names)
    return names


def state(model):
    return model.interactions, model.opinions.tolist(), model.edges.tolist(), model.weights.tolist()


def assert_reproduced(session):
    """The link and the saved Python both lead to the end that the page itself reaches."""
    finish(session)
    replay = opened(link_of(session), session.sources.rules, session.settings.offered)
    finish(replay)
    script = run_script(session)
    for index, (run, again) in enumerate(zip(session.runs, replay.runs, strict=True)):
        assert state(run.model) == state(again.model) == state(script[run.key if index else "model"])
