"""Credentials for the local broker's guarded listeners, and ways to try them."""

import base64
import json
import time

import pytest

from routestream.transport.interface import Checkpoint, Unavailable
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.settings import KafkaSettings
from tests.broker.security import PASSWORD, USER
from tests.transport.logs import Log, acquired


def signed_in(mechanism, password=PASSWORD):
    return {"kafka_sasl": mechanism, "kafka_username": USER, "kafka_password": password}


def unsigned_token(lifetime_s=3600, **claims):
    now = int(time.time())
    parts = ({"alg": "none"}, {"sub": USER, "iat": now - 7200, "exp": now + lifetime_s, **claims})
    encoded = (base64.urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=") for part in parts)
    return b".".join(encoded).decode() + "."


async def commits_and_restores(settings):
    async with Log(**settings).opened() as transport:
        async with acquired(transport) as owned:
            await owned.commit(Checkpoint(state={"plan": b"kept"}))
        async with acquired(transport) as owned:
            return owned.state == {"plan": b"kept"}


async def refusal(settings):
    with pytest.raises(Unavailable) as refused:
        await Cluster(KafkaSettings(**settings)).reach()
    return str(refused.value)
