import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from synapse.module_api.errors import ConfigError

KEYS = ("url", "secret", "secret_path", "timeout", "login", "sync_display_name", "registration_policy")


@dataclass(frozen=True)
class Config:
    url: str
    secret: str = field(repr=False)
    timeout: float
    login: bool
    sync_display_name: bool
    registration_policy: bool


def _secret(given: dict[object, object], problems: list[str]) -> str:
    secret, path = given.get("secret"), given.get("secret_path")
    if secret is not None and path is not None:
        problems.append('"secret" and "secret_path" are both set. Keep one.')
    elif path is not None:
        try:
            secret = Path(str(path)).read_text("utf-8")
        except (OSError, ValueError) as error:
            problems.append(f'"secret_path" cannot be read ({type(error).__name__}).')
            return ""
    if isinstance(secret, str) and re.fullmatch(r"[ -~]+", secret.strip()):
        return secret.strip()
    problems.append('"secret" must be the kit\'s server.internal.secret, in quotes.')
    return ""


def _seconds(value: object) -> float | None:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) *(ms|s)?", str(value))
    return float(match[1]) / (1000 if match[2] == "ms" else 1) if match else None


def parse_config(given: object) -> Config:
    """Raises every problem at once, naming keys and never values."""
    if not isinstance(given, dict):
        raise ConfigError('matrix_identity_kit: the config must hold "url" and "secret".')

    problems: list[str] = []
    for key in given:
        if key not in KEYS:
            name = re.split(r"\W", str(key))[0]
            similar = get_close_matches(name, KEYS, n=1)
            mend = f'Did you mean "{similar[0]}"?' if similar else f"The keys are: {', '.join(KEYS)}."
            problems.append(f'unknown key "{name}". {mend}')

    url = str(given.get("url")).strip().rstrip("/")
    if not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w./~%-]*)?", url, re.ASCII):
        problems.append('"url" must be the kit\'s address, such as http://127.0.0.1:8090.')
    secret = _secret(given, problems)
    # Longer than the kit's own 10 s for a store, so that it gets to say which one is down.
    timeout = _seconds(given.get("timeout", 15))
    if not timeout:
        problems.append('"timeout" must be a number of seconds above 0, or a duration such as 500ms.')
    flags = {key: given.get(key, key == "login") for key in ("login", "sync_display_name", "registration_policy")}
    problems += [f'"{key}" must be true or false.' for key, value in flags.items() if not isinstance(value, bool)]

    if problems or not timeout:
        raise ConfigError("matrix_identity_kit: " + " ".join(problems))
    return Config(url, secret, timeout, **flags)
