"""The guided start, the lessons, the stories and the puzzles. Each has the link ``?lesson=KEY``."""

from dashboard.lessons.card import Lesson
from dashboard.lessons.guide import GUIDE
from dashboard.lessons.predictions import LESSONS
from dashboard.lessons.puzzles import PUZZLES
from dashboard.lessons.stories import STORIES
from model.errors import InputError, did_you_mean

__all__ = ["CARDS", "GUIDE", "LESSONS", "PUZZLES", "STORIES", "Lesson", "card_of"]

CARDS = {card.key: card for card in (*GUIDE, *LESSONS, *STORIES, *PUZZLES)}


def card_of(key: str | None) -> Lesson | None:
    if key and key.lower() not in CARDS:
        raise InputError(f"There is no lesson {key[:40]!r}.{did_you_mean(key[:40], list(CARDS))}")
    return CARDS[key.lower()] if key else None
