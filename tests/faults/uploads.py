import errno

from django.core.files.uploadhandler import FileUploadHandler


class ToFullDisk(FileUploadHandler):
    def receive_data_chunk(self, raw_data, start):
        raise OSError(errno.ENOSPC, "No space left on device")
