"""A web server on 127.0.0.1 that serves a folder, and misbehaves on request."""

import functools
import http.server
import io
import os
import re
import threading
from contextlib import contextmanager


class _Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def send_head(self):
        server = self.server
        if server.failures:
            return self.send_error(server.failures.pop(0))
        if server.token and not self.path.endswith(f"?{server.token}"):
            return self.send_error(403)
        path = self.translate_path(self.path)
        if os.path.isdir(path) and not server.lists:
            return self.send_error(404)
        asked = re.fullmatch(r"bytes=(\d*)-(\d*)", self.headers.get("Range", ""))
        if not os.path.isfile(path):
            return super().send_head()
        with open(path, "rb") as file:
            data = file.read()
        if partial := bool(server.ranges and asked):
            first, last = asked.groups()
            start = int(first) if first else max(len(data) - int(last), 0)
            stop = min(int(last) + 1, len(data)) if first and last else len(data)
            extent, data = f"bytes {start}-{stop - 1}/{len(data)}", data[start:stop]
        self.send_response(206 if partial else 200)
        if partial:
            self.send_header("Content-Range", extent)
        self.send_header("Content-Length", str(len(data)))
        self.send_header("ETag", f'"{os.stat(path).st_mtime_ns}"')
        self.end_headers()
        server.sent += len(data) * (self.command == "GET")
        return io.BytesIO(data)


class _Server(http.server.ThreadingHTTPServer):
    request_queue_size = 128

    def handle_error(self, *_):  # clients hang up once they have the headers
        pass


@contextmanager
def serving(folder, *, ranges=True, lists=True, token=""):
    """Yields the server. ``url`` is its address, ``failures`` the next answers, ``sent`` the bytes so far."""
    server = _Server(("127.0.0.1", 0), functools.partial(_Handler, directory=str(folder)))
    server.ranges, server.lists, server.token, server.failures, server.sent = ranges, lists, token, [], 0
    server.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
