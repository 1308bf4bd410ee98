import hmac

from synapse.module_api import DirectServeJsonResource, JsonDict, ModuleApi, SynapseRequest

from .client import KitClient, Outage
from .config import Config

PATH = "/_synapse/client/matrix_identity_kit/status"


class Status(DirectServeJsonResource):
    """Answers `matrix-identity-kit check`. A proxy may expose this path, so it takes proof of the secret."""

    def __init__(self, config: Config, client: KitClient, api: ModuleApi) -> None:
        super().__init__()
        self._config = config
        self._client = client
        self._api = api

    def register(self) -> None:
        self._api.register_web_resource(PATH, self)

    async def _async_render_GET(self, request: SynapseRequest) -> tuple[int, JsonDict]:
        proof = hmac.new(self._config.secret.encode(), b"check", "sha256").hexdigest().encode()
        if not hmac.compare_digest(request.getHeader(b"X-Kit-Proof") or b"", proof):
            return 403, {"errcode": "M_FORBIDDEN", "error": "This needs proof of the module's secret."}

        outage = None
        try:
            # The kit refuses an empty password without asking a store.
            reply = await self._client.post("identity/v1/check_credentials", {"user": {"id": "", "password": ""}})
            if "auth" not in reply:
                outage = f"{self._config.url} is not the kit."
        except Outage as error:
            outage = str(error)
        return 200, {"server_name": self._api.server_name, "login": self._config.login, "outage": outage}
