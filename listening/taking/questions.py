"""Screening questions, which listeners answer before they start."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from analysis.prosody.errors import InputError

MAX_QUESTIONS = 20
MAX_CHOICES = 30

Question = Mapping[str, Any]


def clean(questions: Sequence[Question]) -> list[dict[str, Any]]:
    """The stored form. Without choices the answer is typed; without accepted ones, any will do."""
    if len(questions) > MAX_QUESTIONS:
        raise InputError(f"A test asks at most {MAX_QUESTIONS} questions; remove one.")
    cleaned = []
    for each in questions:
        choices, accepted = _texts(each.get("choices", ())), _texts(each.get("accepted", ()))
        if not each.get("text", "").strip():
            raise InputError("A question has no text; give it some.")
        if len(choices) == 1 or len(choices) > MAX_CHOICES or any(len(c) > 200 for c in choices):
            raise InputError(
                f"Give 2 to {MAX_CHOICES} choices of up to 200 characters, or none to type one."
            )
        by_case = {choice.casefold(): choice for choice in choices}
        if unknown := [text for text in accepted if text.casefold() not in by_case]:
            raise InputError(f"“{unknown[0]}” is not among the choices; add it there.")
        accepted = [text if text in choices else by_case[text.casefold()] for text in accepted]
        cleaned.append({"text": each["text"].strip(), "choices": choices, "accepted": accepted})
    return cleaned


def judge(questions: Sequence[Question], answers: Sequence[str]) -> list[dict[str, Any]]:
    """A session's `screening`. It keeps each question's text, which the owner may change later."""
    if len(answers) != len(questions) or not all(answer.strip() for answer in answers):
        raise InputError(f"This test asks {len(questions)} question(s) first; answer each one.")
    judged = []
    for question, answer in zip(questions, answers, strict=True):
        if question["choices"] and answer not in question["choices"]:
            raise InputError(f"“{answer}” is not among the choices; give one of them.")
        passed = answer in question["accepted"] if question["accepted"] else None
        judged.append({"question": question["text"], "answer": answer, "passed": passed})
    return judged


def _texts(lines: Sequence[str]) -> list[str]:
    return list(
        dict.fromkeys(filter(None, (unicodedata.normalize("NFC", x.strip()) for x in lines)))
    )
