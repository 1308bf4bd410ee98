from collections.abc import Awaitable, Callable

from synapse.module_api import ModuleApi, run_as_background_process


def in_background(api: ModuleApi, name: str, work: Callable[[], Awaitable[None]]) -> None:
    # The method came with Synapse 1.136, and since then the function logs a warning.
    getattr(api, "run_as_background_process", run_as_background_process)(name, work)
