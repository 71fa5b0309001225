"""A sampling design: a probability distribution on the subsets of the units 1, …, N."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import sympy
from flint import fmpq
from sympy import Expr, ImmutableMatrix

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.numerals import apart, brief, readable
from exactmm.sampling.per_unit import is_data_frame, is_missing, listed
from exactmm.sampling.rationals import alike, holds, nearest_whole, rational, to_sympy, total, whole
from exactmm.sampling.rounding import clamped, report_moved, sums_to, with_sum
from exactmm.sampling.schemes.listed import Listed
from exactmm.sampling.schemes.poisson import Poisson
from exactmm.sampling.schemes.sampford import Sampford, sampford_samples
from exactmm.sampling.schemes.scheme import Number, Positions, Scheme, capped_binomial
from exactmm.sampling.schemes.simple import SimpleRandom
from exactmm.sampling.schemes.successive import Successive, successive_samples
from exactmm.sampling.schemes.systematic import Systematic

Sample: TypeAlias = tuple[int, ...]
"""Unit numbers, from 1, in increasing order."""

MAX_UNITS = 10**8
MAX_SAMPLES = 200_000
MAX_SYMBOLIC_SAMPLES = 256


class Design:
    """A design, from the probability of each sample or from one of the named constructors.

    Probabilities may be symbolic. ``units`` is N, by default the largest unit in any sample.

    >>> from fractions import Fraction
    >>> design = Design({(1, 2): Fraction(1, 2), (2, 3): Fraction(1, 4), (): Fraction(1, 4)})
    >>> design.pi, design.inclusion(1, 2), design.delta[0, 2]
    ((1/2, 3/4, 1/4), 1/2, -1/8)
    """

    scheme: Scheme

    def __init__(self, probabilities: Mapping[Any, object], *, units: int | None = None) -> None:
        if not hasattr(probabilities, "items") or is_data_frame(probabilities):
            raise InputError("expected {sample: probability}; read_design takes a table of them")
        samples = [as_sample(sample) for sample, _ in probabilities.items()]
        chances = alike((chance for _, chance in probabilities.items()), "a probability")
        chances = _unrounded(chances, "the samples' probabilities")
        largest = max((sample[-1] for sample in samples if sample), default=0)
        count = largest if units is None else whole(units, "units")
        if count < max(largest, 1):
            raise InputError(f"the design needs at least {brief(max(largest, 1))} units")
        _require_few(count)
        table: dict[Positions, Number] = {}
        for sample, chance in zip(samples, chances, strict=True):
            if holds(chance < 0):
                raise InputError(f"the sample {display.unit_set(sample)} has probability {chance}")
            if chance != 0:
                positions = tuple(unit - 1 for unit in sample)
                table[positions] = table.get(positions, 0) + chance
        mass = _sum(chances)
        if mass != 1:
            raise InputError(f"the probabilities sum to {_spelt(mass)}; they must sum to 1")
        self.scheme = Listed(table, count)

    @classmethod
    def _of(cls, scheme: Scheme) -> Design:
        design = cls.__new__(cls)
        design.scheme = scheme
        return design

    @classmethod
    def poisson(cls, pi: Iterable[object]) -> Design:
        """Each unit independently, with its own probability."""
        return cls._of(Poisson(_probabilities(pi)))

    @classmethod
    def srs(cls, units: int, n: int) -> Design:
        """Simple random sampling of ``n`` from ``units`` units, without replacement."""
        _require_few(count := whole(units, "units"))
        sizes: dict[Hashable, int] = {None: _size(n, count, "units")}
        return cls._of(SimpleRandom("Simple random sampling", [None] * count, range(count), sizes))

    @classmethod
    def stratified(cls, strata: Iterable[Hashable], sizes: Any) -> Design:
        """Simple random sampling of ``sizes[h]`` from stratum ``h``, or of one size from each."""
        labels = _labels(strata, "a stratum")
        counts = Counter(labels)
        sizes = dict(sizes.items()) if hasattr(sizes, "items") else dict.fromkeys(counts, sizes)
        if not labels or counts.keys() != sizes.keys():
            raise InputError("give each unit a stratum, and each stratum one sample size")
        taken = {h: _size(sizes[h], counts[h], f"units in stratum {h}", least=0) for h in counts}
        return cls._of(SimpleRandom("Stratified sampling", labels, range(len(labels)), taken))

    @classmethod
    def cluster(cls, clusters: Iterable[Hashable], n: int) -> Design:
        """``n`` whole clusters at random. ``clusters`` gives each unit's cluster."""
        labels = _labels(clusters, "a cluster")
        sizes: dict[Hashable, int] = {None: _size(n, len(set(labels)), "clusters")}
        return cls._of(SimpleRandom("Cluster sampling", [None] * len(labels), labels, sizes))

    @classmethod
    def systematic(cls, pi: Iterable[object]) -> Design:
        """Systematic sampling in the given order, with a uniform start. ``pi`` is rational."""
        return cls._of(
            Systematic([rational(p, "π") for p in _unrounded(_probabilities(pi), "the π_i")])
        )

    @classmethod
    def sampford(cls, pi: Iterable[object]) -> Design:
        """Sampford's fixed-size design. ``pi`` must sum to a whole number."""
        chances = _unrounded(_probabilities(pi), "the π_i")
        size = _sum(chances)
        if not to_sympy(size).is_Integer:
            raise InputError(f"Sampford's design needs a whole sum of π, not {_spelt(size)}")
        if isinstance(size, fmpq):
            return cls._of(Sampford(chances, int(size)))
        return cls._symbolic(Sampford.name, sampford_samples, chances, int(size))

    @classmethod
    def successive(cls, weights: Iterable[object], n: int) -> Design:
        """``n`` draws without replacement, each in proportion to the weights that remain."""
        rates = alike(listed(weights, "a weight"), "a weight")
        for unit, rate in enumerate(rates, 1):
            if holds(rate < 0):
                raise InputError(f"unit {unit} has the negative weight {rate}")
        size = _size(n, sum(rate != 0 for rate in rates), "units with a positive weight")
        if isinstance(rates[0], fmpq):
            return cls._of(Successive(rates, size))
        return cls._symbolic(Successive.name, successive_samples, rates, size)

    @classmethod
    def _symbolic(
        cls,
        name: str,
        samples: Callable[[tuple[Expr, ...], int], Iterable[tuple[Positions, Expr]]],
        parameters: tuple[Expr, ...],
        size: int,
    ) -> Design:
        count = len(parameters)
        if capped_binomial(count, min(size, count // 2), MAX_SAMPLES) > MAX_SYMBOLIC_SAMPLES:
            raise InputError(f"{name} of {size} from {count} is too large for symbols; use numbers")
        return cls._of(Listed(dict(samples(parameters, size)), count, name))

    @property
    def units(self) -> int:
        """N."""
        return len(self.scheme.pi)

    @property
    def is_rational(self) -> bool:
        return isinstance(self.scheme.pi[0], fmpq)

    @cached_property
    def pi(self) -> tuple[Expr, ...]:
        """π_1, …, π_N."""
        return tuple(map(_tidy, self.scheme.pi))

    def inclusion(self, *units: int) -> Expr:
        """The probability that the sample holds all these units: π_i, π_ij, π_ijk and so on."""
        wanted = as_sample(set(units))
        if wanted and wanted[-1] > self.units:
            raise InputError(f"there is no unit {brief(wanted[-1])}; the design has {self.units}")
        match wanted:
            case (i,):
                return self.pi[i - 1]
            case (i, j):
                return _tidy(self.scheme.joint(i - 1, j - 1))
        return _tidy(sympy.Add(*(p for s, p in self.samples.items() if set(wanted) <= set(s))))

    @cached_property
    def joint(self) -> ImmutableMatrix:
        """The matrix of π_ij, with π_i on its diagonal. As in SymPy, its indices start at 0."""
        return ImmutableMatrix([list(map(_tidy, row)) for row in self.scheme.joint_matrix()])

    @cached_property
    def delta(self) -> ImmutableMatrix:
        """The matrix of Δ_ij = π_ij − π_i π_j."""
        pi = ImmutableMatrix(self.pi)
        return (self.joint - pi * pi.T).applyfunc(_tidy)

    @cached_property
    def samples(self) -> Mapping[Sample, Expr]:
        """Each possible sample with its probability, the smaller samples first."""
        if self.scheme.sample_count(MAX_SAMPLES) > MAX_SAMPLES:
            raise InputError(
                f"the design is too large to enumerate: it has more than {MAX_SAMPLES:,} samples; "
                "use fewer units"
            )
        table = sorted(self.scheme.samples(), key=lambda entry: (len(entry[0]), entry[0]))
        return MappingProxyType({tuple(i + 1 for i in s): to_sympy(p) for s, p in table})

    def __repr__(self) -> str:
        return f"<{self.scheme.name} on {self.units} units>"

    def _repr_markdown_(self) -> str:
        caption = f"{self.scheme.name} on {self.units} units"
        if self.scheme.sample_count(display.MAX_ROWS) > display.MAX_ROWS:
            rows = ((str(unit), pi) for unit, pi in enumerate(self.pi, 1))
            return display.table(caption, ["unit", r"$\pi_i$"], rows)
        rows = ((display.unit_set(sample), p) for sample, p in self.samples.items())
        return display.table(caption, ["sample $s$", "$p(s)$"], rows)


def as_sample(units: Iterable[int]) -> Sample:
    if isinstance(units, str) or not isinstance(units, Iterable):
        raise InputError(f"a sample is a tuple of unit numbers such as (1,), not {type(units)}")
    sample = tuple(sorted(u if type(u) is int else whole(u, "a unit") for u in units))
    if sample and sample[0] < 1:
        raise InputError(f"units are numbered from 1, so there is no unit {brief(sample[0])}")
    if len(set(sample)) < len(sample):
        raise InputError(f"the sample {display.unit_set(sample)} names a unit twice")
    return sample


def _require_few(units: int) -> None:
    if units > MAX_UNITS:
        raise InputError(f"a design may have at most {MAX_UNITS:,} units")


def _probabilities(pi: object) -> tuple[Number, ...]:
    chances, moves = list(alike(listed(pi, "π"), "π")), []
    if not chances:
        raise InputError("the design needs at least one unit")
    for i, given in enumerate(chances):
        if holds(given < 0) or holds(given > 1):
            chances[i] = clamped(given, fmpq(0), fmpq(1)) if isinstance(given, fmpq) else None
            if chances[i] is None:
                cause = f"has π = {_spelt(given)}; it must lie between 0 and 1"
                raise InputError(f"unit {i + 1} {cause}")
            moves.append((str(i + 1), given, chances[i]))
    report_moved("π", moves)
    return tuple(chances)


def _unrounded(chances: tuple[Number, ...], what: str) -> tuple[Number, ...]:
    """The probabilities with a whole sum, if only floating point keeps them from one."""
    if all(isinstance(chance, fmpq) and chance >= 0 for chance in chances):
        size = nearest_whole(total(chances))
        if sums_to(chances, size):
            return tuple(with_sum(chances, size, what))
    return chances


def _labels(labels: object, what: str) -> list[Hashable]:
    values = listed(labels, what)
    for unit, label in enumerate(values, 1):
        if not isinstance(label, str) and (is_missing(label) or not isinstance(label, Hashable)):
            raise InputError(f"unit {unit} needs {what}, such as a name or a number")
    return values


def _size(n: object, available: int, what: str, least: int = 1) -> int:
    size = whole(n, "the sample size")
    if not least <= size <= available:
        raise InputError(
            f"the sample size {brief(size)} is out of range: it must be from {least} to "
            f"{available}, the number of {what}"
        )
    return size


def _sum(numbers: tuple[Number, ...]) -> Number:
    if all(isinstance(number, fmpq) for number in numbers):
        return total(numbers)
    return sympy.cancel(sympy.Add(*numbers))


def _spelt(number: Number) -> str:
    if not isinstance(number, fmpq):
        return str(number)
    return apart(number, nearest_whole(number), spell=readable, least=17)[0]


def _tidy(number: Number) -> Expr:
    return to_sympy(number) if isinstance(number, fmpq) else sympy.factor(number)
