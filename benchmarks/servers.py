import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tests.services.servers import PostgresServer, RedisServer, postgres_programs

_POSTGRES = {"shared_buffers": "2GB", "max_wal_size": "8GB"}


class Servers(NamedTuple):
    """Their addresses."""

    postgres: str
    redis: str


@contextmanager
def own_servers() -> Iterator[Servers]:
    if not (postgres_programs() and shutil.which("redis-server")):
        sys.exit("The benchmark starts servers of its own. Install PostgreSQL's server and redis-server.")
    with ExitStack() as stack:
        redis = RedisServer(Path(stack.enter_context(TemporaryDirectory())))
        stack.callback(redis.kill)
        postgres = PostgresServer(**_POSTGRES)
        stack.callback(postgres.remove)
        yield Servers(postgres.start().url(), redis.start().url)
