"""A loopback server that answers as Overpass and Nominatim do."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

PLACE = {
    "place_id": 1,
    "osm_type": "relation",
    "osm_id": 1,
    "importance": 0.5,
    "lat": "48.0",
    "lon": "11.0",
    "display_name": "Testheim",
    "boundingbox": ["47.99", "48.01", "10.99", "11.01"],
    "geojson": {
        "type": "Polygon",
        "coordinates": [[[10.99, 47.99], [11.01, 47.99], [11.01, 48.01], [10.99, 47.99]]],
    },
}


@contextlib.contextmanager
def overpass(*replies):
    """Give each (status, body, headers) in turn, then the last for ever. None never answers."""
    queries, closing = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            form = self.rfile.read(int(self.headers["Content-Length"])).decode()
            queries.append(parse_qs(form)["data"][0])
            if (reply := replies[min(len(queries), len(replies)) - 1]) is None:
                closing.wait()
            else:
                self.answer(*reply)

        def do_GET(self):
            if self.path.endswith("/status"):
                self.answer(200, "Rate limit: 2\nSlot available after: 12:00:00Z, in 0 seconds.\n")
            else:
                self.answer(200, json.dumps([PLACE] if "Testheim" in self.path else []))

        def answer(self, status, body, headers=()):
            self.send_response(status)
            for header in {"Content-Length": len(body.encode()), **dict(headers)}.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.url, server.queries = f"http://127.0.0.1:{server.server_port}/api", queries
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield server
    finally:
        closing.set()
        server.shutdown()
        server.server_close()
