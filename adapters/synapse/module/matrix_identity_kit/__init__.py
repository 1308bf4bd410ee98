"""The Synapse module of matrix-identity-kit. Every decision is the kit's; this only asks it and acts on the answer."""

from synapse.module_api import ModuleApi

from .changes import ChangeReporter
from .client import KitClient
from .config import Config, parse_config
from .identity_probe import IdentityProbe
from .invites import InviteGuard
from .login import Login
from .notices import InviteReporter
from .registration import RegistrationPolicy
from .status import Status
from .version import require_supported_synapse

__all__ = ["Bridge"]


class Bridge:
    def __init__(self, config: Config, api: ModuleApi) -> None:
        client = KitClient(config, api)
        ChangeReporter(client, api).register()
        Status(config, client, api).register()
        IdentityProbe(config, api).register()
        InviteGuard(client, api).register()
        InviteReporter(client, api).register()
        if config.registration_policy:
            RegistrationPolicy(client, api).register()
        # Under Matrix Authentication Service, Synapse refuses to start if a module has any password callback.
        if config.login:
            Login(config, client, api).register()

    @staticmethod
    def parse_config(config: object) -> Config:
        require_supported_synapse()
        return parse_config(config)
