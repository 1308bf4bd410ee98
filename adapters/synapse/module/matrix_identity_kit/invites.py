import logging
from collections.abc import Mapping
from typing import Any, Literal

from synapse.module_api import NOT_SPAM, EventBase, ModuleApi
from synapse.module_api.errors import Codes, SynapseError

from .client import KitClient, Outage

logger = logging.getLogger(__name__)

State = Mapping[tuple[str, str], EventBase]

CREATE = ("m.room.create", "")
POWER_LEVELS = ("m.room.power_levels", "")


def _is_joined(state: State, user_id: str) -> bool:
    member = state.get(("m.room.member", user_id))
    return member is not None and member.content.get("membership") == "join"


def _has_power_to_invite(state: State, user_id: str) -> bool:
    """False only where Synapse is sure to refuse. A room's creators may have a power that its levels do not show."""
    create, levels = state.get(CREATE), state.get(POWER_LEVELS)
    if create is None or levels is None:
        return True
    content = levels.content
    users = content.get("users") or {}
    if user_id not in users and user_id in (create.sender, *(create.content.get("additional_creators") or ())):
        return True
    level: Any = users.get(user_id, content.get("users_default", 0))
    try:
        return int(level) >= int(content.get("invite", 0))
    except (TypeError, ValueError):
        return True


def _refusal(reason: str) -> SynapseError:
    return SynapseError(403, reason, Codes.FORBIDDEN)


class InviteGuard:
    """Runs just before Synapse has an identity server store an invite.

    Synapse looks at the inviter's rights only after the mail has gone out, and reports any refusal by the identity
    server as a 500.
    """

    def __init__(self, client: KitClient, api: ModuleApi) -> None:
        self._client = client
        self._api = api

    def register(self) -> None:
        self._api.register_spam_checker_callbacks(user_may_send_3pid_invite=self._check)

    async def _check(self, sender: str, medium: str, address: str, room_id: str) -> Literal["NOT_SPAM"]:
        state = await self._api.get_room_state(room_id, [("m.room.member", sender), CREATE, POWER_LEVELS])
        if not _is_joined(state, sender):
            raise _refusal("You are not in this room.")
        if not _has_power_to_invite(state, sender):
            raise _refusal("You do not have permission to invite people to this room.")

        try:
            verdict = await self._client.post(
                "identity/v1/invites/check", {"sender": sender, "medium": medium, "address": address}
            )
        except Outage as outage:
            logger.info("An invite by address goes on unchecked: %s", outage)
            return NOT_SPAM
        if "refusal" in verdict:
            raise _refusal(str(verdict["refusal"]))

        # Synapse would turn a member back into somebody who is only invited.
        owner = verdict.get("owner")
        if owner and _is_joined(await self._api.get_room_state(room_id, [("m.room.member", owner)]), owner):
            raise _refusal(f"{owner} is already in the room.")
        return NOT_SPAM
