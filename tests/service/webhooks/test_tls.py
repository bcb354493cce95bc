"""Webhooks over TLS, with an authority of the test's own."""

import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from benchmarks.served import wait_for

PEM = serialization.Encoding.PEM


def certificate(file, address, days):
    """It is self-signed, so trusting it is trusting its authority."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=receiver")
    period = now - timedelta(days=9), now + timedelta(days=days)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *period)
    names = x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))])
    signed = builder.add_extension(names, critical=False).sign(key, hashes.SHA256())
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    file.write_bytes(signed.public_bytes(PEM) + key.private_bytes(PEM, *plain))
    return file


def secured(receiver, file):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    accept = receiver._server.get_request

    def handshake():
        connection, address = accept()
        return context.wrap_socket(connection, server_side=True), address

    receiver._server.get_request = handshake


@pytest.mark.parametrize(
    "address, days, trusted, cause",
    [
        ("127.0.0.1", 1, True, None),
        ("127.0.0.1", 1, False, "not trusted: self"),
        ("127.0.0.2", 1, True, "mismatch"),
        ("127.0.0.1", -1, True, "expired"),
        (None, 1, False, "TLS failed"),
    ],
)
def test_a_move_goes_only_to_a_receiver_with_a_sound_certificate(
    start, sqlite, receiver, tmp_path, monkeypatch, address, days, trusted, cause
):
    if address:
        secured(receiver, certificate(tmp_path / "receiver.pem", address, days))
    if trusted:
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "receiver.pem"))
    url = receiver.settings()["url"].replace("http:", "https:")
    with start(sqlite, {"webhooks": [receiver.settings(url=url, give_up_s=0.001)]}) as api:
        move = api.free("A", zone=59)
        if cause is None:
            assert wait_for(lambda: receiver.taken)[0]["data"] == move
        else:
            (failed,) = wait_for(lambda: api.read("/v1/webhooks/cad/deliveries")["deliveries"])
            assert cause in failed["error"]
            assert "k3y" not in failed["error"] and not receiver.attempts
