"""Tasks and answers of every kind, written straight to the database in their stored form."""

import random

from django.utils import timezone

from listening.models import Answer, Item, Kind, Purpose, Session, Stimulus, Trial


def syllables(tones="1234", rmse=None):
    return [
        {
            "start": 0.1 * i,
            "end": 0.1 * (i + 1),
            "text": "ma",
            "tone": tone,
            "layers": {"script": "妈麻马骂吗"[int(tone) - 1]},
            "rmse_st": rmse,
        }
        for i, tone in enumerate(tones)
    ]


def _stimulus(test, system, utterance, **fields):
    defaults = {"duration": 0.4, "language": "cmn", "syllables": syllables(), **fields}
    return Stimulus.objects.update_or_create(
        test=test, system=system, utterance=utterance, defaults=defaults
    )[0]


def _task(test, kind, options, items):
    task = test.tasks.create(position=test.tasks.count(), kind=kind, options=options)
    Item.objects.bulk_create(Item(task=task, position=i, **each) for i, each in enumerate(items))
    return task


def mos_task(test, systems=("natural", "penta"), sentences=4):
    items = [{"stimulus": _stimulus(test, s, f"s{u}")} for u in range(sentences) for s in systems]
    return _task(test, Kind.MOS, {}, items)


def tone_error_task(test, systems=("wh", "tn"), sentences=4, ask_heard=True):
    items = [
        {
            "stimulus": _stimulus(test, system, f"s{u}", syllables=syllables(rmse=1.0 + u)),
            "reference": _stimulus(test, "natural", f"s{u}"),
        }
        for u in range(sentences)
        for system in systems
    ]
    return _task(test, Kind.TONE_ERROR, {"reference": True, "ask_heard": ask_heard}, items)


def cmos_task(test, pairs=(("mtn", "tn"),), sentences=4, scale=2):
    items = [
        {"stimulus": _stimulus(test, one, f"s{u}"), "reference": _stimulus(test, other, f"s{u}")}
        for u in range(sentences)
        for one, other in pairs
    ]
    return _task(test, Kind.CMOS, {"scale": scale, "pairs": [list(p) for p in pairs]}, items)


def identification_task(test, steps=5, choices=("má", "mǎ"), repeats=1):
    """A continuum whose two ends have a right answer."""
    ends = {1: choices[0], steps: choices[-1]}
    items = [
        {
            "stimulus": _stimulus(test, "ma", f"step {n}", step=n, intended=ends.get(n, "")),
            "expected": {"choice": ends[n]} if n in ends else None,
        }
        for _ in range(repeats)
        for n in range(1, steps + 1)
    ]
    return _task(test, Kind.IDENTIFICATION, {"choices": list(choices), "repeats": repeats}, items)


def attention_item(task, expected):
    return task.items.create(
        position=task.items.count(),
        purpose=Purpose.ATTENTION,
        stimulus=_stimulus(task.test, f"planted {task.position + 1}", "s0", planted=True),
        expected=expected,
    )


def listener(test, answer, **fields):
    """A finished session over all items. `answer(trial)` gives the fields of each Answer."""
    items = list(Item.objects.filter(task__test=test).order_by("task__position", "position"))
    number = test.sessions.count() + 1
    rng = random.Random(number)
    count = {"total": len(items), "answered": len(items), "finished": timezone.now()}
    session = Session.objects.create(test=test, number=number, **count | fields)
    trials = Trial.objects.bulk_create(
        Trial(
            session=session,
            position=position,
            item=item,
            swapped=item.task.kind == Kind.CMOS and rng.random() < 0.5,
        )
        for position, item in enumerate(items)
    )
    Answer.objects.bulk_create(Answer(trial=trial, **answer(trial)) for trial in trials)
    return session
