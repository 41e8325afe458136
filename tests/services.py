"""PostgreSQL, Redis and an S3 mock on loopback, for `scripts/test-services`."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# `main` starts the services, and tells the tests where they are in these variables.
POSTGRES, S3 = "TONEWEB_TEST_POSTGRES", "TONEWEB_TEST_S3"
BUCKET = "toneweb"


def enabled():
    return POSTGRES in os.environ


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if found := (debian[-1] if debian else shutil.which(name)):
        return str(found)
    raise SystemExit(f"{name} is missing; install PostgreSQL and Redis to test on them.")


@contextmanager
def _server(command, answers, stop=signal.SIGTERM, **options):
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=log, stderr=log, **options) as process,
    ):
        try:
            deadline = time.monotonic() + 180
            while not answers():
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise SystemExit(f"{command[0]} did not start: {log.read()}")
                time.sleep(0.1)
            yield process
        finally:
            process.send_signal(stop)


def _listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


@contextmanager
def _postgres():
    with tempfile.TemporaryDirectory(prefix="toneweb-postgres-") as folder:
        options = {"cwd": folder}
        if os.getuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(folder, "postgres")
            options["user"] = "postgres"
        port = str(free_port())
        # English collation, as on most servers, where “a” comes before “B”.
        collation = ["-E", "UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en"]
        initdb = [_program("initdb"), "-N", "-A", "trust", "-U", "toneweb", *collation, "data"]
        subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **options)
        address = ["-h", "127.0.0.1", "-p", port]
        server = [_program("postgres"), "-F", "-D", "data", "-k", "", *address]
        ready = [_program("pg_isready"), "-q", "-U", "toneweb", "-d", "postgres", *address]
        with _server(server, lambda: not subprocess.call(ready), signal.SIGINT, **options):
            yield f"postgres://toneweb@127.0.0.1:{port}"


@contextmanager
def _s3():
    port = free_port()
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    with _server(command, lambda: _listening(port)):
        yield f"http://127.0.0.1:{port}"


def redis(port):
    """Runs until the context ends, and gives its process."""
    command = [_program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    return _server(command, lambda: _listening(port))


def aws_variables():
    """Dummy credentials and the mock's address, so that boto3 looks nowhere else."""
    return {
        "AWS_ENDPOINT_URL": os.environ[S3],
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1,localhost",
    }


def new_database():
    import psycopg

    name = f"instance_{uuid.uuid4().hex}"
    with psycopg.connect(f"{os.environ[POSTGRES]}/postgres", autocommit=True) as db:
        db.execute(f"CREATE DATABASE {name}")
    return f"{os.environ[POSTGRES]}/{name}"


def new_files():
    return f"s3://{BUCKET}/{uuid.uuid4().hex}"


def main():
    """`python -m tests.services COMMAND...` runs the command with the services up."""
    import boto3

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        del os.environ[name]
    with ExitStack() as stack:
        os.environ[POSTGRES] = stack.enter_context(_postgres())
        os.environ[S3] = stack.enter_context(_s3())
        os.environ.update(aws_variables())
        boto3.client("s3", endpoint_url=os.environ[S3]).create_bucket(Bucket=BUCKET)
        return subprocess.call(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
