"""moveup as a provider's client: the authorization code flow with PKCE, and access tokens.

The page keeps the flow's secret, so any replica can finish what another has started.
"""

import base64
import hashlib
import secrets
from typing import Any, NamedTuple
from urllib.parse import quote_plus

import httpx

from moveup_contracts.settings.oidc import OidcSettings
from moveup_service.secret_settings import revealed
from moveup_service.sign_in.claims import Claims, Identity, claim, identity_of
from moveup_service.sign_in.provider import NotVouched, Provider, ProviderDown


class Attempt(NamedTuple):
    url: str  # where the browser goes
    state: str  # which it must come back with
    verifier: str


class OidcClient:
    def __init__(self, issuer: str, settings: OidcSettings) -> None:
        self.settings, self._provider = settings, Provider(issuer)
        secret = settings.client_secret
        self._secret = revealed(secret, "service.oidc.client_secret") if secret else None

    def start(self, redirect_uri: str, *, anew: bool) -> Attempt:
        """With `anew`, the provider asks for a password even if it knows the browser."""
        state, verifier = secrets.token_urlsafe(16), secrets.token_urlsafe(32)
        query = {
            "response_type": "code",
            "client_id": self.settings.client_id,
            "redirect_uri": redirect_uri,
            "scope": " ".join(dict.fromkeys(["openid", *self.settings.scope.split()])),
            "state": state,
            "nonce": _nonce(verifier),
            "code_challenge": _digest(verifier),
            "code_challenge_method": "S256",
        } | ({"prompt": "login"} if anew else {})
        url = httpx.URL(self._provider.endpoint("authorization_endpoint"))
        return Attempt(str(url.copy_merge_params(query)), state, verifier)

    def finish(self, code: str, verifier: str, redirect_uri: str) -> Identity:
        client_id = self.settings.client_id
        granted = self._redeem(code=code, code_verifier=verifier, redirect_uri=redirect_uri)
        if not isinstance(granted.get("id_token"), str):
            raise ProviderDown("the provider sent no ID token")
        claims = self._provider.verified(granted["id_token"], client_id)
        if claims.get("nonce") != _nonce(verifier) or claims.get("azp", client_id) != client_id:
            raise NotVouched("the provider's answer belongs to another sign-in")
        if claim(claims, self.settings.roles_claim) is None:
            claims = {**self._user_info(claims["sub"], granted.get("access_token")), **claims}
        return identity_of(claims, self.settings)

    def bearer(self, access_token: str) -> Identity:
        audience = self.settings.audience or self.settings.client_id
        return identity_of(self._provider.verified(access_token, audience), self.settings)

    def _redeem(self, **grant: str) -> dict[str, Any]:
        provider, client_id = self._provider, self.settings.client_id
        form, basic = {"grant_type": "authorization_code", **grant}, None
        methods = provider.published().metadata.get("token_endpoint_auth_methods_supported")
        if self._secret is None:
            form["client_id"] = client_id
        elif methods and "client_secret_basic" not in methods:
            form |= {"client_id": client_id, "client_secret": self._secret}
        else:
            basic = quote_plus(client_id), quote_plus(self._secret)  # RFC 6749, 2.3.1
        return provider.ask("POST", provider.endpoint("token_endpoint"), data=form, auth=basic)

    def _user_info(self, subject: str, access_token: Any) -> Claims:
        provider = self._provider
        if not access_token or "userinfo_endpoint" not in provider.published().metadata:
            return {}
        headers = {"Authorization": f"Bearer {access_token}"}
        claims = provider.ask("GET", provider.endpoint("userinfo_endpoint"), headers=headers)
        if claims.get("sub") != subject:
            raise NotVouched("the provider's user information is about someone else")
        return claims


def client_of(settings: OidcSettings) -> OidcClient | None:
    return OidcClient(settings.issuer, settings) if settings.issuer else None


def _nonce(verifier: str) -> str:
    """It ties a code to its browser even at a provider that ignores PKCE."""
    return _digest(f"nonce {verifier}")


def _digest(text: str) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).rstrip(b"=").decode()
