#!/usr/bin/env python3
"""A whole Exec store over people.json, whose people are made up.

    store.py login|search|lookup|profile    answers one JSON request a line, until its input ends
    store.py list                           prints everybody

So it works both when it is started for each call and with `persistent: true`.
"""

import hashlib
import hmac
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = dict[str, Any]

PEOPLE: dict[str, Json] = json.loads(Path(__file__).with_name("people.json").read_text("utf-8"))


def row(name: str) -> Json:
    return {"user_id": name} | {key: value for key, value in PEOPLE[name].items() if key != "password"}


def login(request: Json) -> Json:
    person = PEOPLE.get(request["localpart"])
    if person is None:
        return {"auth": {"success": False}}
    salt, expected = person["password"].split(":")
    typed = request["password"].encode("utf-8", "surrogatepass")
    digest = hashlib.scrypt(typed, salt=bytes.fromhex(salt), n=2**14, r=8, p=1)
    if not hmac.compare_digest(digest.hex(), expected):
        return {"auth": {"success": False}}
    profile = {"display_name": person["display_name"], "three_pids": person["threepids"]}
    return {"auth": {"success": True, "profile": profile}}


def search(request: Json) -> Json:
    term = request["search_term"].casefold()

    def matches(name: str) -> bool:
        if request["by"] == "threepid":
            return any(term == threepid["address"] for threepid in PEOPLE[name]["threepids"])
        return term in f"{name} {PEOPLE[name]['display_name']}".casefold()

    return {"limited": False, "results": [row(name) for name in PEOPLE if matches(name)]}


def lookup(request: Json) -> Json:
    """The bulk lookup. It also serves for single ones."""
    return {
        "lookup": [
            threepid | {"id": {"type": "localpart", "value": name}}
            for name, person in PEOPLE.items()
            for threepid in person["threepids"]
            if threepid in request["lookup"]
        ]
    }


def profile(request: Json) -> Json:
    name = request["localpart"]
    return {"profile": row(name) if name in PEOPLE else {}}


ACTIONS: dict[str, Callable[[Json], Json]] = {"login": login, "search": search, "lookup": lookup, "profile": profile}


def main(action: str) -> int:
    if action == "list":
        for name in PEOPLE:
            print(json.dumps(row(name)))
        return 0
    # Without `output: json` the exit status alone decides a login, so it must agree with the reply.
    status = 2
    for line in sys.stdin.buffer:
        request = json.loads(line)
        reply = ACTIONS[action](request)
        print(json.dumps(reply | {"request_id": request.get("request_id")}), flush=True)
        status = 1 if action == "login" and not reply["auth"]["success"] else 0
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1]))
    except Exception as error:
        # Left alone, Python would exit with 1, which means "no" rather than "cannot tell".
        print(f"{type(error).__name__}: {error}", file=sys.stderr)
        sys.exit(2)
