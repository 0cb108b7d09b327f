"""Tokens for SASL/OAUTHBEARER: from a file, granted for client credentials, or from AWS."""

import asyncio
import time

import httpx
from aiokafka.abc import AbstractTokenProvider
from aiokafka.errors import AuthenticationFailedError

from routestream.transport.interface import Unusable
from routestream.transport.kafka.settings import KafkaSettings


class Tokens(AbstractTokenProvider):  # type: ignore[misc]
    """OAuth tokens, and the extensions that go with them."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self._granted = ""
        self._renew_at = 0.0
        self._renewing = asyncio.Lock()

    def extensions(self) -> dict[str, str]:
        """Return what is sent beside the token."""
        return self._settings.kafka_token_extensions

    async def token(self) -> str:
        """Return a token that is still valid."""
        if path := self._settings.kafka_token_file:
            return (await asyncio.to_thread(path.read_text)).strip()
        async with self._renewing:
            if not self._granted or time.monotonic() >= self._renew_at:
                self._granted, lifetime_s = await self._ask()
                self._renew_at = time.monotonic() + lifetime_s / 2
        return self._granted

    async def _ask(self) -> tuple[str, float]:
        settings = self._settings
        if not (settings.kafka_token_url and settings.kafka_username and settings.kafka_password):
            raise AuthenticationFailedError("no source of OAuth tokens is set")
        form = {"grant_type": "client_credentials"}
        if settings.kafka_token_scope:
            form["scope"] = settings.kafka_token_scope
        credentials = (settings.kafka_username, settings.kafka_password.get_secret_value())
        # The causes quote neither the URL nor the answer: either may hold a secret.
        try:
            async with httpx.AsyncClient(timeout=10, auth=credentials) as client:
                answer = await client.post(settings.kafka_token_url.get_secret_value(), data=form)
            if answer.is_success:
                grant = answer.json()
                return str(grant["access_token"]), float(grant.get("expires_in", 60))
            cause = f"answered {answer.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = f"cannot be reached ({type(error).__name__})"
        except ValueError, KeyError, TypeError:
            cause = "answered without an access_token"
        raise AuthenticationFailedError(f"kafka_token_url {cause}")


class MskTokens(Tokens):
    """Tokens for Amazon MSK, which AWS's signer makes from the usual AWS credentials."""

    def __init__(self, settings: KafkaSettings) -> None:
        super().__init__(settings)
        try:
            from aws_msk_iam_sasl_signer import MSKAuthTokenProvider
        except ImportError:
            raise Unusable(
                "AWS_MSK_IAM needs AWS's signer; install routestream with its `msk` extra"
            ) from None
        self._sign = MSKAuthTokenProvider.generate_auth_token

    async def _ask(self) -> tuple[str, float]:
        try:
            token, _ = await asyncio.to_thread(self._sign, self._settings.aws_region)
        except Exception as error:  # with no credentials, the signer raises AttributeError
            raise AuthenticationFailedError(
                f"no usable AWS credentials were found ({type(error).__name__}); "
                "give the process a role, AWS_PROFILE, or AWS_ACCESS_KEY_ID and its secret"
            ) from None
        # Temporary credentials may end before the token's 15 minutes do.
        return token, 120
