"""Exercises that check themselves. The notebooks' solutions hold each answer against a second working."""

import numpy as np
import pytest

import nextfail_workbook as wb
from nextfail_workbook.exercises import Answer, Exercise, catalogue

ENDS = Exercise("9.1", Answer(["lower end", "upper end"], (2.0, 8.0), {"That is the plug-in's.": (3.0, 6.0)}))


@pytest.mark.parametrize(
    ("attempt", "reply"),
    [
        ((2.01, 7.95), "Right"),
        ((np.array([2, 8]),), "Right"),
        (((2, 8),), "Right"),
        (([3, 6],), "plug-in"),
        ((8, 2), "lower end first"),
        ((2.05, 8), "Close"),
        ((2, 80), "Look again at the upper end"),
        ((20, np.inf), "Read the hint"),
        ((...,), "No answer yet"),
        ((2, None), "No answer yet"),
        ((2,), "asks for 2 numbers"),
        ((2, np.nan), "cannot be checked"),
        (("two", "eight"), "cannot be checked"),
        ((np.ones((2, 2)),), "cannot be checked"),
    ],
)
def test_an_attempt_gets_its_reply_and_is_true_only_if_right(attempt, reply):
    verdict = ENDS.check(*attempt)
    assert reply in repr(verdict)
    assert bool(verdict) == (reply == "Right")


def test_a_count_must_be_exact_and_a_chance_a_fraction():
    assert [bool(Exercise("9.2", Answer("units", 500)).check(n)) for n in (499, 500.0)] == [False, True]
    assert "percentage" in repr(Exercise("9.3", Answer("chance", 0.25)).check(25))


def test_a_mistake_that_would_pass_for_right_is_refused():
    with pytest.raises(ValueError, match="passes for the right answer"):
        Answer("area", 9.11, {"The plug-in's.": 9.1})


@pytest.mark.parametrize(("number", "words"), [(1.2, "in quotes"), ("99.1", "choose from")])
def test_an_unknown_exercise_says_the_way_out(number, words):
    with pytest.raises(ValueError, match=words):
        wb.exercise(number)


def test_each_of_the_book_knows_its_answer_and_tells_its_usual_mistakes_apart():
    assert len(catalogue()) >= 25
    for number, solve in catalogue().items():
        answer = solve()
        exercise = Exercise(number, answer)
        assert exercise.check(answer.value), number
        assert answer.mistakes, number
        for reply, value in answer.mistakes.items():
            assert repr(exercise.check(value)) == f"Not yet. {reply}", number
