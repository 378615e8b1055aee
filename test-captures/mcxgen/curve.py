"""Multiples of a fixed point on y^2 = x^3 - 3x + b. It makes test data, and is not constant-time."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

from .octets import uint

Element = TypeVar("Element")
Jacobian = tuple[int, int, int]
INFINITY = (1, 1, 0)


class FixedBase(Generic[Element]):
    """Powers of one group element by Yao's method: about one operation for each hex digit."""

    def __init__(self, base: Element, identity: Element, combine: Callable[[Element, Element], Element],
                 bits: int) -> None:
        self._identity, self._combine = identity, combine
        self._table = []
        for _ in range(0, bits, 4):
            self._table.append(base)
            for _ in range(4):
                base = combine(base, base)

    def power(self, exponent: int) -> Element:
        buckets = [self._identity] * 16
        for place, entry in enumerate(self._table):
            if digit := exponent >> 4 * place & 15:
                buckets[digit] = self._combine(buckets[digit], entry)
        total = running = self._identity
        for bucket in buckets[:0:-1]:
            running = self._combine(running, bucket)
            total = self._combine(total, running)
        return total


class Curve:
    def __init__(self, prime: int, order: int, x: int, y: int) -> None:
        self.prime, self.order = prime, order
        self._base = (x, y, 1)
        self.size = (prime.bit_length() + 7) // 8
        self.generator = self._encode(self._base)

    def multiple(self, scalar: int) -> bytes:
        """[scalar] times the generator, as 04 || x || y."""
        return self._encode(self._multiples.power(scalar % self.order))

    @cached_property
    def _multiples(self) -> FixedBase[Jacobian]:
        return FixedBase(self._base, INFINITY, self._add, self.order.bit_length())

    def _encode(self, point: Jacobian) -> bytes:
        x, y, z = point
        inverse = pow(z, -1, self.prime)
        return (b"\x04" + uint(x * inverse**2 % self.prime, self.size)
                + uint(y * inverse**3 % self.prime, self.size))

    def _double(self, point: Jacobian) -> Jacobian:
        p = self.prime
        x, y, z = point
        zz, yy = z * z % p, y * y % p
        slope, s = 3 * (x - zz) * (x + zz) % p, 4 * x * yy % p
        x3 = (slope * slope - 2 * s) % p
        return x3, (slope * (s - x3) - 8 * yy * yy) % p, 2 * y * z % p

    def _add(self, first: Jacobian, second: Jacobian) -> Jacobian:
        p = self.prime
        (x1, y1, z1), (x2, y2, z2) = first, second
        if not z1 or not z2:
            return first if z1 else second
        if first == second:
            return self._double(first)
        zz1, zz2 = z1 * z1 % p, z2 * z2 % p
        u, s = x1 * zz2 % p, y1 * z2 % p * zz2 % p
        h, r = (x2 * zz1 - u) % p, (y2 * z1 % p * zz1 - s) % p
        if not h:
            return INFINITY if r else self._double(first)
        hh = h * h % p
        hhh, v = h * hh % p, u * hh % p
        x3 = (r * r - hhh - 2 * v) % p
        return x3, (r * (v - x3) - s * hhh) % p, z1 * z2 % p * h % p
