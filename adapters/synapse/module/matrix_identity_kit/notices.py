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
LOOK_AFTER_S = (0.5, 1, 3, 10, 30)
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
        self._pending: set[tuple[str, str, str]] = set()

    def register(self) -> None:
        self._api.looping_background_call(self._ask, ASK_EVERY_S * 1000, run_on_all_instances=True)
        self._api.register_spam_checker_callbacks(
            user_may_invite=self._before_invite, user_may_send_3pid_invite=self._before_invite_by_address
        )

    async def _before_invite(self, sender: str, invitee: str, room_id: str) -> Literal["NOT_SPAM"]:
        """The kit may have started a moment ago. Synapse does not call this for an admin's invites."""
        if self._may_have_changed() and await self._is_new(invitee):
            await self._ask()
        # An invite from another server passes no other callback, and its room is not known here.
        if self._is_listening and not self._api.is_mine(sender) and await self._is_new(invitee):
            self._report({"user_id": invitee, "sender": sender, "room_id": room_id})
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
            # Not on_new_event, with which Synapse logs warnings about its own log contexts at every event.
            self._api.register_third_party_rules_callbacks(check_event_allowed=self._note)

    async def _is_new(self, user_id: str) -> bool:
        return self._api.is_mine(user_id) and await self._api.get_userinfo_by_id(user_id) is None

    async def _note(self, event: EventBase, state: Mapping[tuple[str, str], EventBase]) -> tuple[bool, None]:
        """It allows every event."""
        if _is_invite(event) and await self._is_new(event.state_key):
            name, sender = state.get(("m.room.name", "")), state.get(("m.room.member", event.sender))
            self._report(
                {
                    "user_id": event.state_key,
                    "sender": event.sender,
                    "room_id": event.room_id,
                    "room_name": str(name.content.get("name") or "")[:1000] if name else "",
                    "sender_name": str(sender.content.get("displayname") or "")[:1000] if sender else "",
                }
            )
        return True, None

    def _report(self, report: JsonDict) -> None:
        key = (report["user_id"], report["sender"], report["room_id"])
        if key in self._pending or len(self._pending) >= MAX_PENDING:
            return

        async def work() -> None:
            try:
                if not self._api.is_mine(report["sender"]) or await self._takes_effect(*key):
                    await self._send(report)
            finally:
                self._pending.discard(key)

        self._pending.add(key)
        in_background(self._api, "matrix_identity_kit_invites", work)

    async def _takes_effect(self, user_id: str, sender: str, room_id: str) -> bool:
        """Synapse has yet to decide whether the sender may invite."""
        member = ("m.room.member", user_id)
        for pause in LOOK_AFTER_S:
            await self._api.sleep(pause)
            event = (await self._api.get_room_state(room_id, [member])).get(member)
            if event and _is_invite(event) and event.sender == sender:
                return True
        return False

    async def _send(self, report: JsonDict) -> None:
        for pause in PAUSES_S:
            try:
                await self._client.post("identity/v1/invites/notice", report)
                return
            except Outage:
                await self._api.sleep(pause)
        logger.warning("%s was not told of an invite, since the kit did not take the report.", report["user_id"])


def _is_invite(event: EventBase) -> bool:
    return bool(event.type == "m.room.member" and event.content.get("membership") == "invite")
