"""A listener's requests as SQL, since the ORM's own work would keep them waiting."""

from datetime import datetime

from django.db import connection

from listening.models import Answer, ListeningTest, Session, Trial

# In the model's order, as `from_db` wants them.
_OF_TEST = ["token", "status", "language", "completion_code", "return_url", "headphone_check"]
_FIND = f"""
    SELECT s.id, s.test_id, s.key, s.participant, s.total, s.answered, s.headphones, s.turned_away,
        s.started, s.advanced, s.finished, {", ".join(f"t.{name}" for name in _OF_TEST)}
    FROM listening_session s JOIN listening_listeningtest t ON t.id = s.test_id WHERE s.key = %s
"""
_TRIALS = """
    SELECT * FROM listening_trial WHERE session_id = %s AND position >= %s
    ORDER BY position LIMIT %s
"""
_ADVANCE = """
    UPDATE listening_session SET answered = answered + 1, advanced = %s, finished = %s
    WHERE id = %s AND answered = %s
"""
_OF_ANSWER = Answer._meta.fields
_INSERT = f"""
    INSERT INTO listening_answer ({", ".join(str(field.column) for field in _OF_ANSWER)})
    VALUES ({", ".join(["%s"] * len(_OF_ANSWER))})
"""


def find_session(key: str) -> Session | None:
    """With its test. Fields that requests do not read are deferred."""
    for session in Session.objects.raw(_FIND, [key]):
        values = [session.test_id, *(getattr(session, name) for name in _OF_TEST)]
        session.test = ListeningTest.from_db(connection.alias, ["id", *_OF_TEST], values)
        return session
    return None


def find_trials(session: int, first: int, count: int) -> list[Trial]:
    return list(Trial.objects.raw(_TRIALS, [session, first, count]))


def store_answer(session: int, position: int, answer: Answer, finished: datetime | None) -> bool:
    """Inside a transaction. Of two requests for one trial, only one finds the session there."""
    times = map(connection.ops.adapt_datetimefield_value, (answer.created, finished))
    values = [
        each.get_db_prep_save(getattr(answer, each.attname), connection) for each in _OF_ANSWER
    ]
    with connection.cursor() as cursor:
        cursor.execute(_ADVANCE, [*times, session, position])
        if not cursor.rowcount:
            return False
        cursor.execute(_INSERT, values)
    return True
