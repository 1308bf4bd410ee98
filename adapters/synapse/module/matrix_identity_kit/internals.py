"""What `check` needs to know and the module API does not tell. No login depends on this file.

Synapse may rename any of it, so what is not found is `None`, which `check` reports as not known.
"""

from typing import Any

from synapse.module_api import JsonDict, ModuleApi

SETTINGS = {
    "password_login": "config.auth.password_enabled_for_login",
    "local_passwords": "config.auth.password_localdb_enabled",
    "has_public_baseurl": "config.server.serve_client_wellknown",
    "default_identity_server": "config.registration.default_identity_server",
    "address_lookup": "config.registration.enable_3pid_lookup",
}


def read(api: ModuleApi, path: str) -> Any:  # noqa: ANN401
    """An attribute of Synapse's server object, by its dotted path."""
    found = getattr(api, "_hs", None)
    for name in path.split("."):
        found = getattr(found, name, None)
    return found


def settings(api: ModuleApi) -> JsonDict:
    return {name: read(api, path) for name, path in SETTINGS.items()}


def identity_client(api: ModuleApi) -> Any:  # noqa: ANN401
    """The client with which Synapse calls identity servers. Unlike `api.http_client`, it has a list of blocked IPs."""
    get_handler = read(api, "get_identity_handler")
    return getattr(get_handler(), "_http_client", None) if get_handler else None
