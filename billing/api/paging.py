from typing import Any

from rest_framework import exceptions, pagination
from rest_framework.request import Request


class Paging(pagination.CursorPagination):
    """By key, so that no record is missed or repeated while others are added."""

    ordering = "pk"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        position = str(cursor.position if cursor and cursor.position is not None else 0)
        if not (position.isascii() and position.isdigit() and len(position) < 19):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor
