from synapse.module_api import DirectServeJsonResource, JsonDict, ModuleApi, SynapseRequest

from . import internals
from .client import KitClient, Outage
from .config import Config
from .proof import REFUSAL, is_proven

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
        if not is_proven(request, self._config.secret, b"check"):
            return REFUSAL

        outage = None
        try:
            # The kit refuses an empty password without asking a store.
            reply = await self._client.post("identity/v1/check_credentials", {"user": {"id": "", "password": ""}})
            if "auth" not in reply:
                outage = f"{self._config.url} is not the kit."
        except Outage as error:
            outage = str(error)
        return 200, {
            "server_name": self._api.server_name,
            "login": self._config.login,
            "outage": outage,
            "settings": internals.settings(self._api),
        }
