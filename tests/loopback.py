"""A web server of the tests' own."""

from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread


@contextmanager
def serving(*answers):
    """Gives the answers in turn, and then repeats the last. Each is an error code, content, or
    content with headers."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            answer = answers[min(len(requests), len(answers) - 1)]
            requests.append(self.path)
            if isinstance(answer, int):
                self.send_error(answer)
            else:
                content, headers = answer if isinstance(answer, tuple) else (answer, {})
                self.send_response(200)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(content)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()
