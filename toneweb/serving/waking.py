"""Waking workers through the broker."""

import logging

from toneweb.serving.broker import QUEUE, TASK, url

# A woken worker runs steps until none is left, so a few calls serve any number of steps.
MAX_WAITING_CALLS = 8

logger = logging.getLogger(__name__)


def wake(workers: int = MAX_WAITING_CALLS) -> bool:
    """Tell workers that steps are ready, and return whether the broker answered.

    A lost call only delays the work: a supervisor repeats it while a worker of its own is idle.
    """
    if not url():
        return False
    from toneweb.celery import app

    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            waiting = connection.default_channel.queue_declare(queue=QUEUE).message_count
            for _ in range(min(workers, MAX_WAITING_CALLS) - waiting):
                app.send_task(TASK, connection=connection, retry=False, ignore_result=True)
    except Exception as error:  # each transport has errors of its own
        logger.info("The broker does not answer: %s", error)
        return False
    return True


def answers() -> bool:
    return wake(0)
