import logging
import time
from collections.abc import Mapping
from typing import Literal

from synapse.module_api import NOT_SPAM, EventBase, JsonDict, ModuleApi

from .background import in_background
from .client import KitClient, Outage

logger = logging.getLogger(__name__)

ASK_EVERY_S = 10
ASK_WITHIN_S = 1
MAX_PENDING = 10_000
PAUSES_S = (1, 5, 30, 120, 600, 1800)


class InviteReporter:
    """Tells the kit of invites for people who have no account, if the kit has `invite.notify` on.

    Listening to events makes Synapse read a room's whole state for each one, and cannot be undone until its next
    start. So this begins only once the kit has asked for it.
    """

    def __init__(self, client: KitClient, api: ModuleApi) -> None:
        self._client = client
        self._api = api
        self._is_listening = False
        self._asked_at = -float(ASK_EVERY_S)
        self._pending: set[str] = set()

    def register(self) -> None:
        self._api.looping_background_call(self._ask, ASK_EVERY_S * 1000, run_on_all_instances=True)
        self._api.register_spam_checker_callbacks(
            user_may_invite=self._before_invite, user_may_send_3pid_invite=self._before_invite_by_address
        )

    async def _before_invite(self, _sender: str, invitee: str, _room_id: str) -> Literal["NOT_SPAM"]:
        """The kit may have started a moment ago. Synapse does not call this for an admin's invites."""
        if self._may_have_changed() and await self._is_new(invitee):
            await self._ask()
        return NOT_SPAM

    async def _before_invite_by_address(
        self, _sender: str, _medium: str, _address: str, _room_id: str
    ) -> Literal["NOT_SPAM"]:
        """The invite that the kit makes of this one passes no such callback."""
        if self._may_have_changed():
            await self._ask()
        return NOT_SPAM

    def _may_have_changed(self) -> bool:
        return not self._is_listening and time.monotonic() - self._asked_at > ASK_WITHIN_S

    async def _ask(self) -> None:
        if self._is_listening:
            return
        try:
            settings = await self._client.post("identity/v1/invites/settings", {}, ASK_WITHIN_S)
        except Outage:
            return
        self._asked_at = time.monotonic()
        if settings.get("notify") is True:
            self._listen()

    def _listen(self) -> None:
        if not self._is_listening:
            self._is_listening = True
            self._api.register_third_party_rules_callbacks(on_new_event=self._note)

    async def _is_new(self, user_id: str) -> bool:
        return self._api.is_mine(user_id) and await self._api.get_userinfo_by_id(user_id) is None

    async def _note(self, event: EventBase, state: Mapping[tuple[str, str], EventBase]) -> None:
        if event.type != "m.room.member" or event.content.get("membership") != "invite":
            return
        user_id = event.state_key
        if not await self._is_new(user_id) or user_id in self._pending or len(self._pending) >= MAX_PENDING:
            return
        name, sender = state.get(("m.room.name", "")), state.get(("m.room.member", event.sender))
        report = {
            "user_id": user_id,
            "sender": event.sender,
            "room_id": event.room_id,
            "room_name": str(name.content.get("name") or "")[:1000] if name else "",
            "sender_name": str(sender.content.get("displayname") or "")[:1000] if sender else "",
        }
        self._pending.add(user_id)
        in_background(self._api, "matrix_identity_kit_invites", lambda: self._send(user_id, report))

    async def _send(self, user_id: str, report: JsonDict) -> None:
        try:
            for pause in PAUSES_S:
                try:
                    await self._client.post("identity/v1/invites/notice", report)
                    return
                except Outage:
                    await self._api.sleep(pause)
            logger.warning("%s was not told of an invite, since the kit did not take the report.", user_id)
        finally:
            self._pending.discard(user_id)
