"""Whatever is sent as differences must arrive whole, in Python's reader and in the browser's."""

import base64
import json

import numpy as np
import pytest

from dashboard.serving.wire import Stream, read_request
from dashboard.sessions.session import Session
from dashboard.views.frames import Reply
from tests.dashboard.light_client import Reader

KEYS = ("a", "b", "length", "0", "__proto__", "é")


def random_value(rng, depth):
    kind = rng.integers(6 if depth else 4)
    if kind < 4:
        return [None, int(rng.integers(2, 5)), float(rng.random()), "<é>"][kind]
    values = [random_value(rng, depth - 1) for _ in range(rng.integers(6))]
    return values if kind == 4 else dict(zip(rng.permutation(KEYS).tolist(), values, strict=False))


def mutate(rng, value):
    """In place where that is possible, as a session may change what it has already sent."""
    if rng.random() < 0.15 or not value or not isinstance(value, list | dict):
        return random_value(rng, 3)
    key = list(value)[rng.integers(len(value))] if isinstance(value, dict) else rng.integers(len(value))
    if (chance := rng.random()) < 0.15:
        del value[key]
    elif chance < 0.35 and isinstance(value, list):
        value.append(random_value(rng, 2))
    else:
        value[key] = mutate(rng, value[key])
    return value


def conversation():
    """Messages, each with the JSON and the arrays that it stands for."""
    rng, stream = np.random.default_rng(1), Stream("reply")
    value, arrays = None, {"u1": np.arange(50), "u2": np.arange(999), "f4": np.linspace(0, 1, 77)}
    for _ in range(600):
        value = mutate(rng, value)
        for kind, array in arrays.items():
            array[rng.integers(len(array), size=rng.choice([0, 1, 9, 200]))] = rng.random() * (
                1 if kind == "f4" else 255
            )
        sent = {
            kind: array[: rng.choice([0, 31, 999], p=[0.05, 0.05, 0.9])] for kind, array in arrays.items()
        }
        sent = {kind: array.copy() for kind, array in sent.items() if rng.random() < 0.95}
        reply = Reply()
        content = {"value": value, **{kind: reply.attach(array, kind) for kind, array in sent.items()}}
        yield stream.pack(content, reply.buffers), json.loads(json.dumps(value)), sent


def test_differences_add_up_to_what_was_sent():
    reader = Reader()
    for message, value, arrays in conversation():
        stream, content = reader.read(message)
        assert (content["value"], set(content)) == (value, {"value", *arrays})
        for kind, array in arrays.items():
            np.testing.assert_allclose(reader.array(stream, content[kind]), array, rtol=0, atol=8e-6)


def test_the_browser_reads_the_same(server, browser):
    messages, values, arrays = zip(*conversation(), strict=True)
    read_all = """async (messages) => {
        const reader = new (await import("/files/static/wire.js")).Reader();
        const read = (text) => reader.read(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer)[1];
        return JSON.stringify(messages.map(read), (_, each) => (ArrayBuffer.isView(each) ? [...each] : each));
    }"""
    with browser.new_page() as page:
        page.goto(f"{server.url}/readyz")
        contents = json.loads(page.evaluate(read_all, [base64.b64encode(m).decode() for m in messages]))
    for content, value, sent in zip(contents, values, arrays, strict=True):
        assert (content["value"], set(content)) == (value, {"value", *sent})
        for kind, array in sent.items():
            np.testing.assert_allclose(content[kind], array, rtol=0, atol=8e-6)


def test_only_floats_within_the_unit_interval_are_rounded_and_nan_is_null():
    reply, reader = Reply(), Reader()
    content = {"wide": reply.attach([-0.1, 0.123456, 7], "f4"), "mean": float("nan")}
    stream, content = reader.read(Stream("reply").pack(content, reply.buffers))
    assert reader.array(stream, content["wide"]).tolist() == np.float32([-0.1, 0.123456, 7]).tolist()
    assert content["mean"] is None


def test_the_default_run_fits_in_40_kb_a_second_even_uncompressed():
    session, stream, sizes = Session(), Stream("reply"), []
    reply = session.answer({"type": "open", "link": "?seed=1"})
    for _ in range(5 * 60):  # the busiest seconds, at 60 frames and 500 interactions in each
        sizes.append(len(stream.pack(reply.content, reply.buffers)))
        rows = [run["first_row"] + len(run["rows"]) for run in reply.content["runs"]]
        seen = {"version": reply.content["version"], "rows": rows}
        reply = session.answer({"type": "play", "count": 8, "seen": seen})
    assert reply.content["runs"][0]["interactions"] == 2400
    assert sum(sizes[1:]) / 5 < 40_000


@pytest.mark.parametrize(
    "message", ["", "[1]", "{", b"\xff\xff\xff\xff\xff", b"", "[" * 100_000], ids=range(6)
)
def test_nonsense_is_no_request(message):
    with pytest.raises(ValueError):
        read_request(message)
