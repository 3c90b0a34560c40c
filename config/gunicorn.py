"""The defaults of `heatledger web`. Its options, and GUNICORN_CMD_ARGS, go before them."""

import os

from django.conf import settings

wsgi_app = "config.wsgi:application"
bind = os.environ.get("HEATLEDGER_BIND") or "127.0.0.1:8000"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = 4  # with threads, a long download or import does not count as a hung process
preload_app = True
max_requests, max_requests_jitter = 5000, 500  # a new process gives back the memory of a large export
control_socket_disable = True
logconfig_dict = settings.LOGGING
