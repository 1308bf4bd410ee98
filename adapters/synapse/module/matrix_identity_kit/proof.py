import hmac

from synapse.module_api import JsonDict, SynapseRequest

REFUSAL: tuple[int, JsonDict] = 403, {"errcode": "M_FORBIDDEN", "error": "This needs proof of the module's secret."}


def is_proven(request: SynapseRequest, secret: str, message: bytes) -> bool:
    """Whether somebody who knows the secret has signed this message."""
    proof = hmac.new(secret.encode(), message, "sha256").hexdigest().encode()
    return hmac.compare_digest(request.getHeader(b"X-Kit-Proof") or b"", proof)
