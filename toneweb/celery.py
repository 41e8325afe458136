"""The Celery app. Its one task carries no data: it wakes a worker, which reads the job rows."""

from celery import Celery

from toneweb.serving import broker

app = Celery("toneweb", broker=broker.url() or None, fixups=[])
app.conf.update(
    task_default_queue=broker.QUEUE,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    # Applies only to late acknowledgement, which is not used; when false, Celery warns.
    worker_cancel_long_running_tasks_on_connection_loss=True,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
)
if broker.url().startswith(broker.SQLITE_SCHEME):
    from kombu.transport import sqlalchemy

    # This transport passes its options on to SQLAlchemy, which rejects that one.
    sqlalchemy.Transport.polling_interval = 0.2
else:
    app.conf.broker_transport_options = {"socket_connect_timeout": 2, "socket_timeout": 5}
