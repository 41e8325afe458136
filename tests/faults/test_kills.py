"""Real imports and experiments on real processes that die, with a listener answering throughout."""

import sys
import time

import pytest

from tests import services
from tests.faults.holding import AT_END, BEFORE, MIDWAY
from tests.faults.lab import Lab, Listeners, sentences
from tests.toneweb.serving.instance import running, status, until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def kill_broker(lab):
    if services.enabled():
        lab.instance.redis.kill()
        lab.instance.redis.wait()
        lab.instance.start_redis()
    else:
        (broker,) = lab.server.children("valkey")
        broker.kill()


def kill_everything(lab):
    """As a power cut would."""
    commands = [lab.server, *getattr(lab.instance, "workers", [])]
    children = [child for command in commands for child in command.children()]
    for command in commands:
        command.process.kill()
        command.process.wait()
    until(lambda: not any(map(running, children)))


def test_work_that_is_killed_ends_as_if_undisturbed(installation):
    lab, files = Lab(installation).open(), sentences()
    project, corpus = lab.corpus()
    calm_import = lab.imported(corpus, lab.finish(lab.upload(corpus, files)))
    calm_results = lab.results(lab.finish(lab.experiment(project, corpus)))
    assert (len(calm_import), len(calm_results)) == (1 + 6, 1 + 2 * 6)

    with Listeners(lab) as listeners:
        project, corpus = lab.corpus()
        storing, analysing = lab.hold("corpora.audio", MIDWAY), lab.hold("corpora.analyse", MIDWAY)
        upload = lab.upload(corpus, files)
        lab.worker_at(storing).kill()
        worker = lab.worker_at(analysing)
        kill_broker(lab)
        for web in lab.server.children("web"):
            web.kill()
        worker.kill()
        listeners.carry_on()
        assert lab.imported(corpus, lab.finish(upload)) == calm_import

        training = lab.hold("experiments.train", AT_END)
        sounding = lab.hold("experiments.resynthesise", MIDWAY)
        experiment = lab.experiment(project, corpus)
        lab.worker_at(training).kill()
        lab.worker_at(sounding)
        kill_everything(lab)
        sounding.release()
        resumed = lab.hold("experiments.resynthesise", MIDWAY)
        lab.serve()
        began = time.monotonic()
        lab.worker_at(resumed)
        print(f"Resumed {time.monotonic() - began:.0f} s after the server was healthy.")
        assert time.monotonic() - began < 60
        resumed.release()
        listeners.carry_on()
        assert lab.results(lab.finish(experiment)) == calm_results
    assert lab.answers() == sorted(listeners.acknowledged)

    # A project that is deleted while a worker writes to it leaves no file behind.
    doomed, corpus = lab.corpus()
    before, unpacking = lab.files(), lab.hold("corpora.unpack", MIDWAY)
    lab.upload(corpus, files)
    lab.worker_at(unpacking)
    for each in (doomed, project):
        lab.api("DELETE", f"projects/{each}/")
    unpacking.release()
    kept = [name for name in before if not name.startswith(f"projects/{project}/")]
    assert 0 < len(kept) < len(before)
    until(lambda: lab.files() == kept)


@pytest.mark.skipif(not services.enabled(), reason="needs PostgreSQL, Redis and S3")
def test_machines_share_folds_files_and_sign_ins(installation):
    lab = Lab(installation).open()
    assert not lab.server.children("worker")
    project, corpus = lab.corpus()

    for step, start in (
        ("corpora.analyse", lambda: lab.upload(corpus, sentences(21))),
        ("experiments.train", lambda: lab.experiment(project, corpus)),
    ):
        # While one machine is held in a step, the other takes the next of that stage.
        first, second = lab.hold(step, BEFORE), lab.hold(step, AT_END)
        started = start()
        machines = {lab.worker_at(hold).ppid() for hold in (first, second)}
        assert machines == {worker.process.pid for worker in installation.workers}
        first.release()
        second.release()
        lab.finish(started)
    assert not list(installation.folder.glob("*/files"))

    other = installation.serve(TONEWEB_DATA=str(installation.folder / "second-server"))
    browser = lab.signed_in()
    assert status(f"{other.url}/api/projects/{project}/") == 401
    assert browser.get(f"{other.url}/api/projects/{project}/").ok
