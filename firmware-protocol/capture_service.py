#!/usr/bin/env python3
"""A complete capture service (see capture.md). Replace class Radio with your own.

Usage: python3 capture_service.py [PORT]
"""
from __future__ import annotations

import argparse
import hmac
import ipaddress
import json
import os
import random
import re
import struct
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

TOKEN = os.environ.get("MISLAB_CAPTURE_TOKEN")
BIND = "127.0.0.1"
BOOT_ID = uuid.uuid4().hex
MAX_SAMPLES = 65536
MAX_REQUEST_BYTES = 4096
LOOPBACK = re.compile(r"(127(\.\d{1,3}){3}|localhost|\[(::|(0:){7})1])(:\d{1,5})?", re.IGNORECASE)


class Radio:
    """Stands in for a radio: it hears only noise."""

    name, channels, sample_rate_hz, simulated = "example service", 8, 1e6, True
    stream_id, next_sample = "1", 0

    def capture(self, samples: int) -> tuple[int, bytes, bool]:
        """Returns (first index, cf32_le bytes, overflow), or raises TimeoutError.

        Start a new burst here. What the driver has already queued is too old (C9).
        """
        first, self.next_sample = self.next_sample, self.next_sample + samples
        values = [random.gauss(0, 1e-3) for _ in range(2 * self.channels * samples)]
        return first, struct.pack(f"<{len(values)}f", *values), False


radio, radio_lock = Radio(), threading.Lock()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 60

    def do_GET(self) -> None:
        if self.admit("/v1/description"):
            self.reply(200, json.dumps({
                "protocol": "mislab-capture", "version": 1, "name": radio.name,
                "channels": radio.channels, "sample_rate_hz": radio.sample_rate_hz,
                "max_samples": MAX_SAMPLES, "freshness": "timed", "simulated": radio.simulated,
                "boot_id": BOOT_ID, "stream_id": radio.stream_id, "next_sample": radio.next_sample,
            }).encode())

    def do_POST(self) -> None:
        request = self.read_request()
        if not self.admit("/v1/capture"):
            return
        if request is None:
            advice = f"give request_id and 1 to {MAX_SAMPLES} samples"
            return self.refuse(400, "bad_request", advice)
        try:
            with radio_lock:
                first, data, overflow = radio.capture(request["samples"])
        except TimeoutError:
            return self.refuse(503, "unavailable", "the radio gives no samples; check its cable")
        self.reply(200, data, {
            "Content-Type": "application/octet-stream",
            "Mislab-Block": json.dumps({
                "request_id": request["request_id"], "boot_id": BOOT_ID,
                "stream_id": radio.stream_id, "first_sample": first,
                "samples": request["samples"], "channels": radio.channels, "overflow": overflow,
            }),
        })

    def read_request(self) -> dict[str, Any] | None:
        try:
            length = int(self.headers["Content-Length"])
            if not 0 <= length <= MAX_REQUEST_BYTES:
                return None
            request = json.loads(self.rfile.read(length))
            valid = (re.fullmatch(r"[A-Za-z0-9._-]{1,64}", request["request_id"])
                     and type(request["samples"]) is int and 1 <= request["samples"] <= MAX_SAMPLES)
            return request if valid else None
        except (KeyError, TypeError, ValueError, RecursionError):
            return None

    def admit(self, path: str) -> bool:
        given = self.headers.get("Authorization", "").encode()
        if TOKEN and not hmac.compare_digest(given, f"Bearer {TOKEN}".encode()):
            self.refuse(401, "unauthorized", "the token is missing or wrong")
        elif not TOKEN and self.is_foreign():
            self.refuse(403, "forbidden", "foreign Host or Origin; use 127.0.0.1, or set a token")
        elif self.path != path:
            self.refuse(404, "not_found", "use GET /v1/description or POST /v1/capture")
        else:
            return True
        return False

    def is_foreign(self) -> bool:
        """Whether a web page may have sent the request (C15)."""
        host, origin = self.headers.get("Host", ""), self.headers.get("Origin")
        if LOOPBACK.fullmatch(host):
            return origin not in (None, f"http://{host}")
        bound = ipaddress.ip_address(BIND)
        return origin is not None or not host or bound.is_loopback

    def refuse(self, status: int, error: str, message: str) -> None:
        body = json.dumps({"error": error, "message": message}).encode()
        self.reply(status, body, {"Connection": "close"})

    def reply(self, status: int, body: bytes, headers: dict[str, str] | None = None) -> None:
        self.send_response(status)
        defaults = {"Content-Type": "application/json", "Content-Length": len(body)}
        for name, value in {**defaults, **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Stays silent: a campaign makes thousands of requests."""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="A capture service with a simulated radio.")
    parser.add_argument("port", nargs="?", type=int, default=8750, help="8750 by default")
    server = ThreadingHTTPServer((BIND, parser.parse_args().port), Handler)
    print(f"http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()
