"""An OpenID Connect provider on loopback, as strict as OpenID Connect Core and RFC 7636 are."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

from joserfc import jws, jwt
from joserfc.jwk import ECKey, RSAKey

CLIENT_ID, CLIENT_SECRET = "moveup", "a secret: with+signs%"
RSA_KEY = RSAKey.generate_key(2048, auto_kid=True)
BEA = {"sub": "u-17", "preferred_username": "bea", "roles": ["Staff", "Control room"]}


def new_key():
    return ECKey.generate_key("P-256", auto_kid=True)


class FakeProvider:
    """Whoever comes to it is `person`, and is sent straight back."""

    def __init__(self):
        self.person, self.user_info, self.denial = BEA, {}, None
        self.keys, self.secret, self.checks_pkce = [RSA_KEY], CLIENT_SECRET, True
        self.asked, self.codes, self.answering = [], {}, True
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.provider = self
        self.issuer = f"http://127.0.0.1:{self._server.server_port}/realm"
        names = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")
        self.metadata = {"issuer": self.issuer} | {name: f"{self.issuer}/{name}" for name in names}
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def settings(self, **more):
        roles = {"Control room": "dispatcher", "Staff": "viewer", "CAD": "cad", "IT": "admin"}
        client = {"client_id": CLIENT_ID, "client_secret": self.secret}
        return {"service.oidc": {"issuer": self.issuer, "roles": roles} | client | more}

    def signed(self, key=None, **changes):
        key, now_s = key or self.keys[-1], int(time.time())
        claims = {"iss": self.issuer, "aud": CLIENT_ID, "iat": now_s, "exp": now_s + 300}
        claims = {k: v for k, v in (claims | self.person | changes).items() if v is not None}
        algorithm = {"RSA": "RS256", "EC": "ES256", "oct": "HS256"}[key.key_type]
        header = {"alg": algorithm, "kid": key.kid, "ver": "its own"}
        return jwt.encode(header, claims, key, registry=jws.JWSRegistry(strict_check_header=False))

    def answer(self, name, query, authorization):
        self.asked.append((name, query))
        match name if self.answering else None:
            case "openid-configuration":
                return 200, self.metadata
            case "jwks_uri":
                keys = [key.as_dict(private=False) for key in self.keys]
                return 200, {"keys": [{"kty": "of tomorrow"}, *keys]}
            case "authorization_endpoint":
                assert (query["response_type"], query["client_id"]) == ("code", CLIENT_ID)
                assert "openid" in query["scope"].split()
                self.codes[code := secrets.token_urlsafe()] = query
                back = urlencode((self.denial or {"code": code}) | {"state": query["state"]})
                return 302, f"{query['redirect_uri']}?{back}"
            case "token_endpoint":
                return self._grant(query, authorization)
            case "userinfo_endpoint" if authorization == "Bearer opaque":
                return 200, {"sub": self.person["sub"]} | self.user_info
        return 502, "<h1>Bad gateway</h1>"

    def _grant(self, form, authorization):
        client = form.get("client_id"), form.get("client_secret")
        if "token_endpoint_auth_methods_supported" not in self.metadata and self.secret:
            basic = base64.b64decode(authorization.removeprefix("Basic ")).decode()
            client = tuple(map(unquote_plus, basic.split(":")))
        if client != (CLIENT_ID, self.secret):
            return 401, {"error": "invalid_client"}
        asked = self.codes.pop(form["code"], None)
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        challenge = base64.urlsafe_b64encode(digest).decode().rstrip("=")
        if not asked or asked["redirect_uri"] != form["redirect_uri"]:
            return 400, {"error": "invalid_grant"}
        if self.checks_pkce and challenge != asked["code_challenge"]:
            return 400, {"error": "invalid_grant"}
        return 200, {"access_token": "opaque", "id_token": self.signed(nonce=asked["nonce"])}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("content-length", 0))).decode()
        name, query = url.path.rpartition("/")[2], dict(parse_qsl(url.query or form))
        status, answer = self.server.provider.answer(name, query, self.headers["authorization"])
        self.send_response(status)
        if status == 302:
            self.send_header("location", answer)
        self.end_headers()
        self.wfile.write((answer if isinstance(answer, str) else json.dumps(answer)).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass
