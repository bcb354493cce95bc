"""What an OpenID Connect provider publishes: its endpoints, and the keys that sign its tokens."""

import ssl
import threading
import time
from contextlib import suppress
from math import inf
from typing import Any, NamedTuple

import httpx
import structlog
from joserfc import jws, jwt
from joserfc.errors import JoseError
from joserfc.jwk import JWKRegistry, Key

from moveup_contracts.settings.oidc import is_loopback, is_private
from moveup_service.sign_in.claims import Claims

_TIMEOUT_S = 5
_FRESH_S = 600  # a key that the provider has withdrawn works for this long
_PAUSE_S = 5  # between attempts, so that made-up key ids cannot hammer the provider
_CLOCK_SKEW_S = 60
# Those with a public key. With the others, whoever can check a token can also forge one.
_ALGORITHMS = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]

logger = structlog.get_logger()


class ProviderDown(Exception):
    """It cannot be reached, or answers what no provider would. The message holds no secret."""


class NotVouched(Exception):
    """The provider does not stand behind a token or a code."""


class Published(NamedTuple):
    metadata: dict[str, Any]
    keys: list[Key]


class Provider:
    """It is first asked when it is needed. While it is down, what it last published holds."""

    def __init__(self, issuer: str) -> None:
        self.issuer = issuer
        self._tls = ssl.create_default_context()
        self._published: Published | None = None
        self._trouble = "the sign-in provider is slow to answer"
        self._fetched_s = self._tried_s = -inf
        self._fetching = threading.Lock()

    def endpoint(self, name: str) -> str:
        return _endpoint(self.published().metadata, name)

    def published(self, *, anew: bool = False) -> Published:
        """Only one caller waits long for the provider: the others' threads also take events."""
        due = anew or time.monotonic() > self._fetched_s + _FRESH_S
        if due and self._fetching.acquire(timeout=1 if anew or not self._published else 0):
            try:
                self._renew()
            finally:
                self._fetching.release()
        if self._published is None:
            raise ProviderDown(self._trouble)
        return self._published

    def verified(self, token: str, audience: str) -> Claims:
        """The claims of a JWT that it has signed for the audience, and that holds now."""
        rules = jwt.JWTClaimsRegistry(
            leeway=_CLOCK_SKEW_S,
            iss={"essential": True, "value": self.issuer},
            aud={"essential": True, "values": [audience]},
            sub={"essential": True},
            exp={"essential": True},
        )
        try:
            claims = self._signed_claims(token)
            rules.validate(claims)
        except JoseError as error:
            raise NotVouched(f"the provider's token is not valid here: {error}") from None
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise NotVouched("the token is neither moveup's nor a signed JWT") from None
        return claims

    def ask(self, method: str, url: str, **options: Any) -> dict[str, Any]:
        try:
            with httpx.Client(verify=self._tls, trust_env=not is_loopback(url)) as client:
                response = client.request(method, url, timeout=_TIMEOUT_S, **options)
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise ProviderDown(f"{url} does not answer: {error or type(error).__name__}") from None
        document = None
        with suppress(ValueError):
            document = response.json()
        if isinstance(document, dict) and response.is_success:
            return document
        if isinstance(document, dict) and method == "POST" and response.is_client_error:
            raise NotVouched(f"the provider refused: {str(document.get('error'))[:100]}")
        raise ProviderDown(f"{url} answers {response.status_code}, and not as a provider would")

    def _signed_claims(self, token: str) -> dict[str, Any]:
        key_id = jws.extract_compact(token.encode()).headers().get("kid")
        registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        for anew in (False, True):  # it may have a new key
            for key in self.published(anew=anew).keys:
                if key_id is None or key.kid in (key_id, None):
                    with suppress(JoseError):
                        return jwt.decode(token, key, registry=registry).claims
        raise NotVouched("the token is not signed with one of the provider's keys")

    def _renew(self) -> None:
        if time.monotonic() < self._tried_s + _PAUSE_S:
            return
        try:
            self._published, self._fetched_s = self._fetch(), time.monotonic()
        except ProviderDown as error:
            self._trouble = str(error)
            logger.warning("the sign-in provider cannot be used", cause=self._trouble)
        self._tried_s = time.monotonic()

    def _fetch(self) -> Published:
        metadata = self.ask("GET", f"{self.issuer.rstrip('/')}/.well-known/openid-configuration")
        if (stated := metadata.get("issuer")) != self.issuer:
            raise ProviderDown(f"the provider calls itself {stated!r}; set service.oidc.issuer so")
        listed, keys = self.ask("GET", _endpoint(metadata, "jwks_uri")).get("keys"), []
        for each in listed if isinstance(listed, list) else ():
            with suppress(JoseError, ValueError, TypeError):  # a kind of key that is unknown here
                keys.append(JWKRegistry.import_key(each))
        if not keys:
            raise ProviderDown("the provider publishes no RSA or elliptic-curve key")
        return Published(metadata, keys)


def _endpoint(metadata: dict[str, Any], name: str) -> str:
    url = metadata.get(name)
    if not isinstance(url, str) or not is_private(url):
        raise ProviderDown(f"the provider has no {name} that starts with https://")
    return url
