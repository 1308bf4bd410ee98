import logging

from synapse.module_api import ModuleApi

from .client import KitClient, Outage

logger = logging.getLogger(__name__)


class RegistrationPolicy:
    """Lets the kit's `register.policy` decide which addresses may register an account."""

    def __init__(self, client: KitClient, api: ModuleApi) -> None:
        self._client = client
        self._api = api

    def register(self) -> None:
        self._api.register_password_auth_provider_callbacks(is_3pid_allowed=self._is_allowed)

    async def _is_allowed(self, medium: str, address: str, is_registration: bool) -> bool:
        if not is_registration:
            return True
        try:
            verdict = await self._client.post("identity/v1/registration/check", {"medium": medium, "address": address})
        except Outage as outage:
            logger.warning("A registration is refused, since the policy cannot be asked: %s", outage)
            return False
        return verdict.get("allowed") is True
