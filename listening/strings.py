"""Every word on the listener's page. A translation is one more entry in `STRINGS`."""

ENGLISH = {
    "title": "Listening test",
    "welcome": "You will hear short recordings and answer a question about each. Find a quiet "
    "place, and use headphones if you can.",
    "length": "Recordings: {trials}. Time: about {minutes} min. You can take a break whenever "
    "you like.",
    "privacy": "Your answers are stored without your name or IP address.",
    "synthetic": "All speech in this test is synthetic.",
    "agree": "I agree to take part",
    "start": "Start",
    "progress": "{number} of {total}",
    "practice": "Practice",
    "play": "Play",
    "replay": "Play again",
    "playing": "Playing…",
    "loading": "Loading…",
    "listen_first": "Listen to the end, then answer.",
    "answer_now": "Choose your answer. You may listen again.",
    "next": "Next",
    "saving": "Saving…",
    "offline": "No connection. Keep this page open; it will go on by itself.",
    "unplayable": "The sound could not be played. Press Play again, or try another browser.",
    "failed": "Something went wrong. Reload this page to go on; your earlier answers are saved.",
    "thanks": "Thank you",
    "saved": "All your answers are saved. You can close this page.",
    "code": "Your completion code",
    "another": "Start as another listener",
    "not_open": "This test is not taking listeners now.",
    "needs_script": "This test needs JavaScript. Turn it on, or use another browser.",
    "mos_question": "How natural does this speech sound?",
    "mos_keys": "Keys: P plays, 1 to 5 choose, Enter goes on.",
    "mos_5": "Excellent",
    "mos_4": "Good",
    "mos_3": "Fair",
    "mos_2": "Poor",
    "mos_1": "Bad",
}

# By the tag that goes into the page's `lang`.
STRINGS = {"en": ENGLISH}


def strings(language: str) -> dict[str, str]:
    return ENGLISH | STRINGS.get(language, {})
