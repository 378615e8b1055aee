"""The KMS's and the sender's side of SAKKE (RFC 6508), with parameter set 1 of RFC 6509."""
# SPDX-License-Identifier: GPL-2.0-or-later
from functools import cache
from hashlib import sha256

from .curve import Curve, FixedBase
from .octets import number, uint

PRIME = int(
    "997ABB1F0A563FDA65C61198DAD0657A416C0CE19CB48261BE9AE358B3E01A2E"
    "F40AAB27E2FC0F1B228730D531A59CB0E791B39FF7C88A19356D27F4A666A6D0"
    "E26C6487326B4CD4512AC5CD65681CE1B6AFF4A831852A82A7CF3C521C3C09AA"
    "9F94D6AF56971F1FFCE3E82389857DB080C5DF10AC7ACE87666D807AFEA85FEB", 16)
_PX = int(
    "53FC09EE332C29AD0A7990053ED9B52A2B1A2FD60AEC69C698B2F204B6FF7CBF"
    "B5EDB6C0F6CE2308AB10DB9030B09E1043D5F22CDB9DFA55718BD9E7406CE890"
    "9760AF765DD5BCCB337C86548B72F2E1A702C3397A60DE74A7C1514DBA66910D"
    "D5CFB4CC80728D87EE9163A5B63F73EC80EC46C4967E0979880DC8ABEAE63895", 16)
_PY = int(
    "0A8249063F6009F1F9F1F0533634A135D3E82016029906963D778D821E141178"
    "F5EA69F4654EC2B9E7F7F5E5F0DE55F66B598CCF9A140B2E416CFF0CA9E032B9"
    "70DAE117AD547C6CCAD696B5B7652FE0AC6F1E80164AA989492D979FC5A4D5F2"
    "13515AD7E9CB99A980BDAD5AD5BB4636ADB9B5706A67DCDE75573FD71BEF16D7", 16)
_G = int(
    "66FC2A432B6EA392148F15867D623068C6A87BD1FB94C41E27FABE658E015A87"
    "371E94744C96FEDA449AE9563F8BC446CBFDA85D5D00EF577072DA8F541721BE"
    "EE0FAED1828EAB90B99DFB0138C7843355DF0460B4A9FD74B4F1A32BCAFA1FFA"
    "D682C033A7942BCCE3720F20B9B7B0403C8CAE87B7A0042ACDE0FAB36461EA46", 16)
CURVE = Curve(PRIME, (PRIME + 1) // 4, _PX, _PY)

Complex = tuple[int, int]


def hash_to_range(octets: bytes, limit: int, extra_rounds: int = 0) -> int:
    """HashToIntegerRange (RFC 6508 5.1)."""
    digest, chain, output = sha256(octets).digest(), bytes(32), b""
    for _ in range(((limit - 1).bit_length() + 255) // 256 + extra_rounds):
        chain = sha256(chain).digest()
        output += sha256(chain + digest).digest()
    return number(output) % limit


def _times(first: Complex, second: Complex) -> Complex:
    (a, b), (c, d) = first, second
    return (a * c - b * d) % PRIME, (a * d + b * c) % PRIME


@cache
def _powers_of_g() -> FixedBase[Complex]:
    return FixedBase((1, _G), (1, 0), _times, CURVE.order.bit_length())


def power_of_g(exponent: int) -> bytes:
    real, imaginary = _powers_of_g().power(exponent)
    return uint(imaginary * pow(real, -1, PRIME) % PRIME, CURVE.size)


def receiver_key(master_secret: int, identifier: bytes) -> bytes:
    """The RSK (RFC 6508 6.1.1)."""
    return CURVE.multiple(pow(number(identifier) + master_secret, -1, CURVE.order))


def encapsulate(master_secret: int, identifier: bytes, secret: bytes, fault: str = "") -> bytes:
    """R || Hint (RFC 6508 6.2.1). Knowing z turns [r]([b]P + Z) into a single multiple of P.

    The faults are "short-power" and "short-secret", which hash g^r or the SSV without leading zeros,
    "short-hint", which sends H without them, and "extra-round", which makes the mask with one round too many.
    """
    hashed = secret.lstrip(b"\0") if fault == "short-secret" else secret
    r = hash_to_range(hashed + identifier, CURVE.order)
    power = power_of_g(r)
    mask = hash_to_range(power.lstrip(b"\0") if fault == "short-power" else power, 1 << 8 * len(secret),
                         extra_rounds=fault == "extra-round")
    hint = uint(number(secret) ^ mask, len(secret))
    hint = hint.lstrip(b"\0") if fault == "short-hint" else hint
    return CURVE.multiple(r * (number(identifier) + master_secret)) + hint
