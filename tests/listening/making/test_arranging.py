"""A draft's items are planned outside the transaction that stores them."""

import pytest
from django.db import connection

from listening.making import building, drafts, plans, presets
from listening.making.own_sounds import OwnSound, send_sounds
from listening.models import Item, Kind, ListeningTest
from tests.analysis.experiments.factories import make_experiment
from tests.signals import noise


@pytest.fixture
def draft(project):
    return send_sounds(project, [OwnSound(s, u, noise(0.4)) for s in "abc" for u in "xy"])


def systems(test):
    return sorted(Item.objects.filter(task__test=test).values_list("stimulus__system", flat=True))


def test_no_planning_holds_the_write_lock(project, monkeypatch):
    experiment, plan, depths = make_experiment(project), plans.plan, set()

    def watched(*arguments):
        depths.add(len(connection.atomic_blocks))
        return plan(*arguments)

    monkeypatch.setattr(plans, "plan", watched)
    test = presets.create_study(experiment, "Study")
    drafts.change_task(test.tasks.get(kind=Kind.MOS), practice_trials=1)
    drafts.remove_task(test.tasks.get(kind=Kind.CMOS))
    building.copy_test(test)
    assert depths == {len(connection.atomic_blocks)}


def test_a_change_during_planning_is_not_overwritten(draft, monkeypatch):
    plan = plans.plan

    def overtaken(*arguments):
        monkeypatch.setattr(plans, "plan", plan)
        drafts.remove_stimuli(ListeningTest.objects.get(pk=draft.pk), system="b")
        return plan(*arguments)

    monkeypatch.setattr(plans, "plan", overtaken)
    drafts.remove_stimuli(draft, system="a")
    assert systems(draft) == ["c", "c"]


def test_publishing_completes_a_change_that_was_cut_off(draft, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(drafts, "arrange", lambda test: None)
        drafts.remove_stimuli(draft, system="a")
    building.publish(draft, here=True)
    assert systems(draft) == ["b", "b", "c", "c"]
    before = list(Item.objects.values_list("pk"))
    drafts.arrange(draft)
    assert list(Item.objects.values_list("pk")) == before
