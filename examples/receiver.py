"""A webhook receiver: it checks the signature, skips repeats, and prints what a CAD would do.

MOVEUP_WEBHOOK_SECRET=whsec_... python examples/receiver.py 9000
"""

import os
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

from standardwebhooks import Webhook, WebhookVerificationError

KEY = Webhook(os.environ["MOVEUP_WEBHOOK_SECRET"])

# A real receiver stores these in the transaction that acts on the message.
seen: set[str] = set()


def act(kind: str, move: dict[str, Any]) -> str:
    if kind == "move.proposed":
        return f"show {move['id']}: {move['unit']} to {move['site']}. {move['reason']}"
    if kind == "move.accepted":
        return f"order {move['id']}: {move['unit']} to {move['site']}"
    if kind == "move.outdated":
        return f"skip {move['id']}"
    return f"withdraw {move['id']}: {move['state']}"


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        try:
            message = KEY.verify(body, dict(self.headers))
        except WebhookVerificationError:
            self.send_error(401)
            return
        if self.headers["webhook-id"] not in seen:
            print(act(message["type"], message["data"]), flush=True)
            seen.add(self.headers["webhook-id"])
        self.send_response(204)
        self.end_headers()


if __name__ == "__main__":
    HTTPServer(("127.0.0.1", int(sys.argv[1])), Receiver).serve_forever()
