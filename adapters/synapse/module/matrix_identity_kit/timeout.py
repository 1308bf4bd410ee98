from collections.abc import Awaitable, Callable
from typing import TypeVar, cast

from synapse.module_api import make_deferred_yieldable, run_in_background
from twisted.internet import defer, reactor
from twisted.internet.interfaces import IReactorTime

T = TypeVar("T")


async def within(seconds: float, work: Callable[[], Awaitable[T]]) -> T:
    """Cancels the work when the time is up, and raises `defer.TimeoutError`."""
    running = run_in_background(work)
    running.addTimeout(seconds, cast(IReactorTime, reactor), onTimeoutCancel=_raise_timeout)
    return await make_deferred_yieldable(running)


def _raise_timeout(_result: object, _timeout: float) -> None:
    # A cancelled request fails with one of several errors, depending on how far it had come.
    raise defer.TimeoutError
