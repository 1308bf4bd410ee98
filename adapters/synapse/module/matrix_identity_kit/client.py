import json
from functools import partial
from typing import Any

from synapse.module_api import ModuleApi, make_deferred_yieldable
from twisted.internet import defer
from twisted.web.client import readBody
from twisted.web.http_headers import Headers

from .config import Config
from .timeout import within

MENDS = {
    403: "The module's secret must be the kit's server.internal.secret.",
    404: "Is the module's url the address of the kit?",
    503: "Something that it needs is down: its log says what.",
}


class Outage(Exception):
    """The kit gave no answer. The message is safe to log."""


class KitClient:
    def __init__(self, config: Config, api: ModuleApi) -> None:
        self._config = config
        self._api = api

    async def post(self, path: str, body: object, timeout: float | None = None) -> dict[str, Any]:
        url, timeout = self._config.url, timeout or self._config.timeout
        exchange = partial(self._exchange, f"{url}/_matrix-internal/{path}", json.dumps(body).encode())
        try:
            status, raw = await within(timeout, exchange)
        except defer.TimeoutError:
            raise Outage(f"the kit at {url} gave no answer within {timeout:g} s.") from None
        except defer.CancelledError:
            raise
        except Exception as error:
            raise Outage(f"the kit at {url} cannot be reached ({type(error).__name__}).") from None

        if status != 200:
            raise Outage(f"the kit at {url} answered {status}. {MENDS.get(status, '')}".strip())
        try:
            reply = json.loads(raw)
        except ValueError:
            reply = None
        if not isinstance(reply, dict):
            raise Outage(f"{url} answered with something that is not JSON. {MENDS[404]}")
        return reply

    async def _exchange(self, url: str, body: bytes) -> tuple[int, bytes]:
        headers = Headers({"Content-Type": ["application/json"], "Authorization": [f"Bearer {self._config.secret}"]})
        # Not post_json_get_json, which writes the body, and so the password, to the debug log.
        response = await self._api.http_client.request("POST", url, data=body, headers=headers)
        return response.code, await make_deferred_yieldable(readBody(response))
