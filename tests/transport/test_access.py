"""TLS and SASL against the real broker."""

import base64
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from pydantic import ValidationError

from routestream.transport.interface import Unusable
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.settings import KafkaSettings
from tests.broker.security import PASSWORD, USER
from tests.transport.signing_in import commits_and_restores, refusal, signed_in, unsigned_token


@pytest.mark.parametrize("mechanism", ["SCRAM-SHA-512", "SCRAM-SHA-256", "PLAIN"])
async def test_a_password_over_tls(access, mechanism):
    assert await commits_and_restores(access(**signed_in(mechanism)))
    cause = await refusal(access(**signed_in(mechanism, "wrong-horse")))
    assert "Authentication failed" in cause
    assert "wrong-horse" not in cause


async def test_a_broker_with_an_unknown_certificate_is_not_trusted(access, local_broker):
    other = local_broker.folder / "client.crt"
    assert "certificate verify failed" in await refusal(
        access(kafka_ca_file=other, **signed_in("PLAIN"))
    )


async def test_a_client_certificate_with_a_locked_key(access, local_broker):
    folder = local_broker.folder
    files = {"kafka_cert_file": folder / "client.crt", "kafka_key_file": folder / "client.key"}
    assert await commits_and_restores(access("MUTUAL", **files, kafka_key_password=PASSWORD))
    assert "TLS and SASL settings" in await refusal(access("MUTUAL"))
    with pytest.raises(Unusable, match="kafka_key_file"):
        Cluster(KafkaSettings(**access("MUTUAL", **files)))


async def test_a_token_file_is_read_afresh(access, tmp_path):
    file = tmp_path / "token"
    settings = access(kafka_sasl="OAUTHBEARER", kafka_token_file=file)
    file.write_text(expired := unsigned_token(lifetime_s=-3600))
    assert "is the token valid?" in (cause := await refusal(settings))
    assert expired not in cause
    file.write_text(unsigned_token() + "\n")
    assert await commits_and_restores(settings)


async def test_client_credentials_get_one_token_for_all_connections(access):
    asked = []
    expected = "Basic " + base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()

    class Issuer(BaseHTTPRequestHandler):
        def do_POST(self):
            asked.append(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200 if self.headers["Authorization"] == expected else 401)
            self.end_headers()
            grant = {"access_token": unsigned_token(), "expires_in": 3600}
            self.wfile.write(json.dumps(grant).encode())

    with HTTPServer(("127.0.0.1", 0), Issuer) as issuer:
        threading.Thread(target=issuer.serve_forever, args=[0.05], daemon=True).start()
        url = {"kafka_token_url": f"http://127.0.0.1:{issuer.server_port}/token"}
        try:
            assert await commits_and_restores(
                access(**signed_in("OAUTHBEARER"), **url, kafka_token_scope="kafka")
            )
            assert asked == [b"grant_type=client_credentials&scope=kafka"]
            cause = await refusal(access(**signed_in("OAUTHBEARER", "wrong"), **url))
            assert "kafka_token_url answered 401" in cause
        finally:
            issuer.shutdown()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"kafka_sasl": "PLAIN"}, "needs kafka_username and kafka_password"),
        ({"kafka_sasl": "OAUTHBEARER"}, "needs kafka_token_file"),
        ({"kafka": "127.0.0.1:1", "kafka_sasl": "AWS_MSK_IAM"}, "needs kafka_aws_region"),
        ({"kafka_token_extensions": {"logicalCluster": "x"}}, "need kafka_sasl OAUTHBEARER"),
        ({"kafka_token_extensions": {"logical_cluster": "x"}}, "letters only"),
        ({"kafka_token_extensions": {"a": "x\x01auth=y"}}, "printable ASCII"),
        ({"kafka_password": "x"}, "need kafka_sasl"),
        ({"kafka": "kafka://host:9092"}, "must be HOST:PORT"),
        ({"kafka": "host:99999"}, "must be HOST:PORT"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        KafkaSettings(**settings)
