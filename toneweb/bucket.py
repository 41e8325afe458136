"""Files in an S3-compatible bucket."""

import errno
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.core.files.base import File
from storages.backends.s3 import S3Storage

from toneweb.faults import StorageError

# Reads ask for this much at first, and for twice as much each time that they go straight on.
FIRST_BLOCK, LARGEST_BLOCK = 1 << 18, 1 << 23
FULL = {"XMinioStorageFull", "XMinioAdminBucketQuotaExceeded", "QuotaExceeded"}


@contextmanager
def _as_os_errors(name: str) -> Iterator[None]:
    """Callers tell a fault of the server from a fault of a user's file by OSError."""
    try:
        yield
    except ClientError as error:
        code = error.response.get("Error", {}).get("Code", "")
        if code in ("404", "NoSuchKey"):
            raise FileNotFoundError(errno.ENOENT, "No such file in the bucket", name) from error
        if code in FULL:
            raise OSError(errno.ENOSPC, "The bucket is full") from error
        message = f"The bucket for files refused a request ({code}); check its name and keys."
        raise StorageError(errno.EIO, message) from error
    except BotoCoreError as error:
        message = f"The bucket for files cannot be reached ({type(error).__name__}); try again."
        raise StorageError(errno.EIO, message) from error


class _Object(io.BufferedIOBase):
    """Fetches only what is read. django-storages would download an hour's audio for one second."""

    def __init__(self, client: Any, bucket: str, key: str) -> None:
        self._client, self._address = client, {"Bucket": bucket, "Key": key}
        with _as_os_errors(key):
            self.size: int = client.head_object(**self._address)["ContentLength"]
        self._position = self._start = 0
        self._block = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = (0, self._position, self.size)[whence] + offset
        if position < 0:
            raise OSError(errno.EINVAL, "Invalid argument")
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        start = self._position
        stop = self.size if size is None or size < 0 else min(self.size, start + size)
        if start >= stop:
            return b""
        end = self._start + len(self._block)
        if start < self._start or stop > end:
            onward = self._start <= start <= end
            ahead = min(2 * len(self._block), LARGEST_BLOCK) if onward else 0
            last = min(self.size, max(stop, start + max(ahead, FIRST_BLOCK))) - 1
            with _as_os_errors(self._address["Key"]):
                answer = self._client.get_object(**self._address, Range=f"bytes={start}-{last}")
                self._start, self._block = start, answer["Body"].read()
        self._position = stop
        return self._block[start - self._start : stop - self._start]

    read1 = read


class BucketStorage(S3Storage):
    def __init__(self, **options: Any) -> None:
        config = Config(
            connect_timeout=5,
            retries={"mode": "standard"},
            # Not every S3-compatible store takes the checksums that boto3 sends unasked.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        super().__init__(**{"client_config": config, "file_overwrite": True} | options)

    def _open(self, name: str, mode: str = "rb") -> File:
        if mode != "rb":
            return super()._open(name, mode)
        client = self.connection.meta.client
        return File(_Object(client, self.bucket_name, self._normalize_name(name)), name)  # type: ignore[arg-type]

    def _save(self, name: str, content: File) -> str:
        with _as_os_errors(name):
            return super()._save(name, content)

    def delete(self, name: str) -> None:
        with _as_os_errors(name):
            super().delete(name)

    def exists(self, name: str) -> bool:
        with _as_os_errors(name):
            return super().exists(name)

    def size(self, name: str) -> int:
        with _as_os_errors(name):
            return super().size(name)

    def versions(self, folder: str) -> Iterator[tuple[str, str]]:
        prefix = self._normalize_name(f"{folder}/")
        with _as_os_errors(folder):
            for each in self.bucket.objects.filter(Prefix=prefix):
                yield f"{folder}/{each.key.removeprefix(prefix)}", each.e_tag

    def delete_folder(self, folder: str) -> None:
        with _as_os_errors(folder):
            self.bucket.objects.filter(Prefix=self._normalize_name(f"{folder}/")).delete()
