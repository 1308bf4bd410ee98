import re

import synapse
from synapse.module_api.errors import ConfigError

# The first whose module API tells that an account is locked.
OLDEST = (1, 93)


def require_supported_synapse() -> None:
    """Stops an older Synapse at its start, rather than let it fail at somebody's login."""
    found = re.match(r"(\d+)\.(\d+)\S*", synapse.__version__)
    if found and (int(found[1]), int(found[2])) < OLDEST:
        raise ConfigError(
            f"matrix_identity_kit needs Synapse {OLDEST[0]}.{OLDEST[1]} or later, and this is {found[0]}. "
            "Upgrade Synapse."
        )
