import logging
from typing import Any

from synapse.module_api import JsonDict, LoggingTransaction, ModuleApi, UserID
from synapse.module_api.errors import SynapseError

from .addresses import Addresses, is_escaped_address
from .client import KitClient, Outage
from .config import Config

logger = logging.getLogger(__name__)

Admission = tuple[str, None] | None


class Login:
    """Synapse tries the local password after any `None` from here, so an outage must not raise."""

    def __init__(self, config: Config, client: KitClient, api: ModuleApi) -> None:
        self._config = config
        self._client = client
        self._api = api
        self._addresses = Addresses(api)

    def register(self) -> None:
        self._api.register_password_auth_provider_callbacks(
            auth_checkers={("m.login.password", ("password",)): self._by_name},
            check_3pid_auth=self._by_address,
        )

    async def _by_name(self, username: str, _login_type: str, fields: JsonDict) -> Admission:
        return await self._log_in({"id": username, "password": fields.get("password")})

    async def _by_address(self, medium: str, address: str, password: str) -> Admission:
        return await self._log_in({"medium": medium, "address": address, "password": password})

    async def _log_in(self, credentials: dict[str, object]) -> Admission:
        if not all(isinstance(value, str) for value in credentials.values()):
            return None
        try:
            verdict = (await self._client.post("identity/v1/check_credentials", {"user": credentials})).get("auth")
            if not isinstance(verdict, dict):
                raise Outage("the answer has no verdict. Is the module's url the address of the kit?")
        except Outage as outage:
            logger.error("Store logins are unavailable, so only local passwords work: %s", outage)
            return None
        if verdict.get("success") is not True:
            return None

        user_id, profile = verdict["mxid"], verdict.get("profile", {})
        if not self._api.is_mine(user_id):
            logger.error("%s is not on this server. Set the kit's matrix.domain to %s.", user_id, self._api.server_name)
            return None
        account = await self._find(user_id)
        if account is None and not await self._means_another_account(credentials, user_id):
            account = await self._create(user_id, profile)
        if account is None or not await self._may_log_in(account):
            return None
        if self._config.sync_display_name and profile.get("display_name"):
            await self._rename(UserID.from_string(account), profile["display_name"])
        return account, None

    async def _find(self, user_id: str) -> str | None:
        """The stored ID, which for an old account may have capitals."""

        def exists(transaction: LoggingTransaction) -> bool:
            transaction.execute("SELECT 1 FROM users WHERE lower(name) = lower(?)", (user_id,))
            return transaction.fetchone() is not None

        if await self._api.get_userinfo_by_id(user_id):
            return user_id
        # check_user_exists logs a miss as a failed login, which no first login should look like.
        if await self._api.run_db_interaction("matrix_identity_kit_account_exists", exists):
            return await self._api.check_user_exists(user_id)
        return None

    async def _means_another_account(self, credentials: dict[str, object], user_id: str) -> bool:
        """The kit may take an address for a user name. If an account holds it, Synapse goes on with that account."""
        if "address" not in credentials:
            return False
        medium, address = str(credentials["medium"]), str(credentials["address"])
        localpart = UserID.from_string(user_id).localpart
        return is_escaped_address(localpart, medium, address) and await self._addresses.is_held(medium, address)

    async def _create(self, user_id: str, profile: dict[str, Any]) -> str | None:
        emails = [threepid["address"] for threepid in profile.get("three_pids", []) if threepid["medium"] == "email"]
        try:
            async with self._addresses.claim(user_id, emails) as free:
                return await self._api.register_user(
                    UserID.from_string(user_id).localpart, displayname=profile.get("display_name"), emails=free
                )
        except Exception as error:
            # Another login, perhaps on another worker, may have been first.
            account = await self._find(user_id)
            if account is None:
                reason = error.msg if isinstance(error, SynapseError) else repr(error)
                logger.error("%s gave the right password, but Synapse will not register that ID: %s", user_id, reason)
            return account

    async def _may_log_in(self, user_id: str) -> bool:
        info = await self._api.get_userinfo_by_id(user_id)
        if info is None:
            return False
        bars = {
            "is deactivated": info.is_deactivated,
            "is locked": info.locked,
            "is a guest's": info.is_guest,
            "belongs to an application service": info.appservice_id is not None,
        }
        bar = next((bar for bar, applies in bars.items() if applies), None)
        if bar:
            logger.warning("%s gave the right password, but the account %s.", user_id, bar)
        return bar is None

    async def _rename(self, user: UserID, name: str) -> None:
        try:
            if (await self._api.get_profile_for_user(user.localpart)).display_name != name:
                await self._api.set_displayname(user, name)
        except SynapseError as error:
            logger.warning("The name of %s could not be updated: %s", user, error.msg)
