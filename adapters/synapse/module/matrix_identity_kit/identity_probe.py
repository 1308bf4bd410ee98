import re
import socket
from collections.abc import Iterator
from urllib.parse import urlsplit

from synapse.module_api import DirectServeJsonResource, JsonDict, ModuleApi, SynapseRequest, make_deferred_yieldable
from synapse.module_api.errors import SynapseError
from twisted.internet import defer
from twisted.internet.error import ConnectionRefusedError, DNSLookupError
from twisted.internet.protocol import Protocol
from twisted.web.http_headers import Headers

from . import internals
from .config import Config
from .proof import REFUSAL, is_proven
from .timeout import within

PATH = "/_synapse/client/matrix_identity_kit/identity_server"
ID_SERVER = re.compile(rb"[\w.:\[\]-]+(/[\w./~%-]*)?")
MAX_SECONDS = 10


class IdentityProbe(DirectServeJsonResource):
    """Calls an identity server as Synapse does for an invite, for `matrix-identity-kit check`.

    The proof covers the address, so one that is overheard cannot send Synapse anywhere else.
    """

    def __init__(self, config: Config, api: ModuleApi) -> None:
        super().__init__()
        self._config = config
        self._api = api

    def register(self) -> None:
        self._api.register_web_resource(PATH, self)

    async def _async_render_GET(self, request: SynapseRequest) -> tuple[int, JsonDict]:
        id_server = (request.args or {}).get(b"id_server", [b""])[0]
        if not is_proven(request, self._config.secret, b"identity_server " + id_server):
            return REFUSAL
        if not ID_SERVER.fullmatch(id_server):
            return 200, {"outcome": "malformed"}
        return 200, await self._try(f"https://{id_server.decode()}/_matrix/identity/v2")

    async def _try(self, url: str) -> JsonDict:
        client = internals.identity_client(self._api)
        if not (hasattr(client, "agent") and hasattr(client, "user_agent")):
            return {"outcome": "unsupported"}

        async def exchange() -> int:
            # A kit answers its own mark with 508, which tells it from any other server.
            headers = Headers({b"X-Matrix-Identity-Kit": [b"1"], b"User-Agent": [client.user_agent]})
            # Not client.request, which reports every failure of TLS as a timeout, and follows redirects.
            response = await make_deferred_yieldable(client.agent.request(b"GET", url.encode(), headers))
            response.deliverBody(_Discard())
            return int(response.code)

        try:
            status = await within(min(self._config.timeout, MAX_SECONDS), exchange)
        except defer.CancelledError:
            raise
        except (SynapseError, DNSLookupError) as error:
            # Synapse reports a name that leads to a blocked address as one that does not resolve.
            return await self._blocked(urlsplit(url).hostname or "") or _describe(error)
        except Exception as error:
            return _describe(error)
        return {"outcome": "answered", "answered_with": status}

    async def _blocked(self, host: str) -> JsonDict | None:
        try:
            found = await self._api.defer_to_thread(socket.getaddrinfo, host, None)
        except (OSError, UnicodeError):
            return None
        blocklist = internals.read(self._api, "config.server.federation_ip_range_blocklist") or ()
        allowlist = internals.read(self._api, "config.server.federation_ip_range_allowlist")
        addresses = sorted({str(entry[4][0]).partition("%")[0] for entry in found})
        blocked = [address for address in addresses if address in blocklist and address not in (allowlist or ())]
        # The old setting federation_ip_range_blacklist leaves Synapse with no list of exceptions at all.
        outcome = "blocked_by_old_setting" if allowlist is None else "blocked"
        return {"outcome": outcome, "detail": ", ".join(blocked)} if blocked else None


class _Discard(Protocol):
    """Hangs up instead of reading a body, which may have any size."""

    def connectionMade(self) -> None:
        self.transport.stopProducing()  # type: ignore[union-attr]


def _causes(error: BaseException) -> Iterator[BaseException]:
    yield error
    for failure in getattr(error, "reasons", ()):
        yield from _causes(failure.value)


def _describe(error: BaseException) -> JsonDict:
    *_, cause = _causes(error)
    name, library = type(cause).__name__, type(cause).__module__.partition(".")[0]
    if isinstance(cause, DNSLookupError):
        outcome = "unknown_host"
    elif isinstance(cause, ConnectionRefusedError):
        outcome = "refused"
    elif "Time" in name:
        outcome = "timeout"
    elif library == "service_identity":
        outcome = "wrong_name"
    elif library == "OpenSSL":
        outcome = "untrusted" if "certificate verify failed" in str(cause) else "no_tls"
    else:
        outcome = "failed"
    return {"outcome": outcome, "detail": name}
