from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from urllib.parse import unquote

from synapse.module_api import LoggingTransaction, ModuleApi


def canonical(medium: str, address: str) -> str:
    """An address as Synapse stores it."""
    name, at, domain = address.strip().rpartition("@")
    return f"{name.casefold()}{at}{domain.lower()}" if medium == "email" else address


def is_escaped_address(localpart: str, medium: str, address: str) -> bool:
    """Whether the localpart merely spells the address, as `ana=40corp.example` does."""
    return canonical(medium, unquote(localpart.replace("=", "%"))) == canonical(medium, address)


class Addresses:
    """Who holds an address in Synapse. Giving it to a new account takes it from its holder without a word."""

    def __init__(self, api: ModuleApi) -> None:
        self._api = api
        self._claims: list[tuple[str, list[str]]] = []

    async def is_held(self, medium: str, address: str) -> bool:
        def read(transaction: LoggingTransaction) -> bool:
            transaction.execute(
                "SELECT 1 FROM user_threepids WHERE medium = ? AND address = ?", (medium, canonical(medium, address))
            )
            return transaction.fetchone() is not None

        # The module API has no method for this question.
        return await self._api.run_db_interaction("matrix_identity_kit_address_is_held", read)

    @asynccontextmanager
    async def claim(self, user_id: str, emails: list[str]) -> AsyncIterator[list[str]]:
        """Those of the e-mail addresses that are free. Until the block ends, no other first login gets them."""
        taken = {email for claimant, claimed in self._claims if claimant != user_id for email in claimed}
        wanted = [email for email in dict.fromkeys(canonical("email", each) for each in emails) if email not in taken]
        self._claims.append((user_id, wanted))
        try:
            yield [email for email in wanted if not await self.is_held("email", email)]
        finally:
            self._claims.remove((user_id, wanted))
