import logging
from urllib.parse import quote

from synapse.module_api import ModuleApi

from .background import in_background
from .client import KitClient, Outage

logger = logging.getLogger(__name__)

MAX_PENDING = 10_000


class ChangeReporter:
    """Tells the kit which accounts have changed. The kit reads them itself, so the order of reports does not matter.

    Synapse awaits these callbacks inside its requests, so they only take a note. A report that is lost is made up for
    by the kit's next listing.
    """

    def __init__(self, client: KitClient, api: ModuleApi) -> None:
        self._client = client
        self._api = api
        self._pending: dict[str, None] = {}
        self._sending = False
        self._failing = False

    def register(self) -> None:
        self._api.register_account_validity_callbacks(on_user_registration=self._note)
        self._api.register_third_party_rules_callbacks(
            on_profile_update=self._note, on_user_deactivation_status_changed=self._note
        )

    async def _note(self, user_id: str, *_details: object) -> None:
        if len(self._pending) < MAX_PENDING:
            self._pending[user_id] = None
        if not self._sending:
            self._sending = True
            in_background(self._api, "matrix_identity_kit_changes", self._send)

    async def _send(self) -> None:
        try:
            while self._pending:
                user_id = next(iter(self._pending))
                del self._pending[user_id]
                await self._report(user_id)
        finally:
            self._sending = False

    async def _report(self, user_id: str) -> None:
        try:
            await self._client.post(f"index/v1/users/{quote(user_id, safe='')}/refresh", {})
            self._failing = False
        except Outage as outage:
            if not self._failing:
                logger.warning("Search will see changed accounts only after the kit's next listing: %s", outage)
            self._failing = True
