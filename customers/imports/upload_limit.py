from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.core.files.uploadhandler import FileUploadHandler

from customers.imports.tables import limits


class UploadLimit(FileUploadHandler):
    """Refuses an oversized request by its stated length, before any of it is written to disk."""

    def handle_raw_input(
        self, input_data: Any, META: Any, content_length: int, boundary: Any, encoding: Any = None
    ) -> None:
        if content_length > limits.MAX_FILE_BYTES + limits.MEGABYTE:
            raise RequestDataTooBig("The upload is larger than any file that can be imported.")

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes:
        return raw_data

    def file_complete(self, file_size: int) -> None:
        return None
