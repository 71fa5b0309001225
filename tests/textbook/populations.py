"""Small populations of each setting, with every sample written out. Nothing here uses exactmm."""

from fractions import Fraction
from itertools import combinations, permutations, product
from math import isqrt, prod
from random import Random


def mean(values):
    values = list(values)
    return Fraction(sum(values), len(values))


def squares(values):
    """The sum of squared deviations."""
    values = list(values)
    return sum((x - mean(values)) ** 2 for x in values)


def spread(values):
    """The variance with the divisor one less than their number."""
    values = list(values)
    return squares(values) / (len(values) - 1)


def root(value):
    found = Fraction(isqrt(value.numerator), isqrt(value.denominator))
    assert found**2 == value
    return found


def numbers(count, seed):
    random = Random(seed)
    return [Fraction(random.randint(-9, 30)) for _ in range(count)]


def equally(outcomes):
    outcomes = list(outcomes)
    return [(outcome, Fraction(1, len(outcomes))) for outcome in outcomes]


def independently(*experiments):
    return [([x for x, _ in way], prod(p for _, p in way)) for way in product(*experiments)]


def poisson(pi):
    coins = independently(*([(True, p), (False, 1 - p)] for p in pi))
    return [([i for i, heads in enumerate(tosses) if heads], p) for tosses, p in coins]


def chances(count):
    return [Fraction(2 * (k + 1), count * (count + 1)) for k in range(count)]


class Experiment:
    """``outcomes`` lists what can be observed, each with its probability."""

    def E(self, f):
        return sum(p * f(outcome) for outcome, p in self.outcomes)

    def Cov(self, f, g):
        return self.E(lambda s: f(s) * g(s)) - self.E(f) * self.E(g)

    def V(self, f):
        return self.Cov(f, f)


class Group:
    def __init__(self, y, n):
        self.y, self.N, self.n = y, Fraction(len(y)), Fraction(n)
        self.total, self.mean, self.S2 = sum(y), mean(y), spread(y)
        self.samples = equally(combinations(y, n))
        self.pi = chances(len(y))


def groups(shape):
    return [Group(numbers(size, f"{shape}{k}"), n) for k, (size, n) in enumerate(shape)]


class Strata(Experiment):
    """An outcome has the sampled values of each stratum."""

    def __init__(self, strata, within=lambda stratum: stratum.samples):
        self.strata, self.y = strata, [x for h in strata for x in h.y]
        self.N, self.n = sum(h.N for h in strata), sum(h.n for h in strata)
        for h in strata:
            h.W = h.N / self.N
        self.outcomes = independently(*map(within, strata))

    def sum(self, f):
        return sum(map(f, self.strata))

    def over(self, f):
        """The statistic that adds f(stratum, its sample) over the strata."""
        return lambda s: sum(map(f, self.strata, s))

    @property
    def estimate(self):
        return self.over(lambda h, own: h.W * mean(own))


class Clusters(Experiment):
    """An outcome has each cluster that is drawn, with the values sampled in it."""

    def __init__(self, clusters, n, first=None):
        self.clusters, self.N, self.n = clusters, Fraction(len(clusters)), Fraction(n)
        self.totals, self.y = [c.total for c in clusters], [x for c in clusters for x in c.y]
        self.total, self.M, self.m = sum(self.totals), clusters[0].N, clusters[0].n
        first = first or equally(combinations(range(len(clusters)), n))
        for i, cluster in enumerate(clusters):
            cluster.pi = sum(p for chosen, p in first if i in chosen)
            cluster.p = chances(len(clusters))[i]
        self.first = [([clusters[i] for i in chosen], p) for chosen, p in first]
        self.outcomes = [
            (list(zip(chosen, samples, strict=True)), p * q)
            for chosen, p in self.first
            for samples, q in independently(*(cluster.samples for cluster in chosen))
        ]

    def sum(self, f):
        return sum(map(f, self.clusters))

    def estimate(self, s):
        return self.N / self.n * sum(c.N * mean(own) for c, own in s)


class Draws(Experiment):
    """An outcome has the unit of each draw."""

    def __init__(self, size, n, p=None):
        self.y, self.N, self.n, self.p = numbers(size, n), Fraction(size), Fraction(n), p
        self.total, self.sigma2 = sum(self.y), squares(self.y) / size
        ordered = equally(permutations(range(size), n))
        self.outcomes = independently(*[list(enumerate(p))] * n) if p else ordered

    def values(self, s):
        return [self.y[i] for i in s]

    def ratios(self, s):
        return [self.y[i] / self.p[i] for i in s]


class Arms(Experiment):
    """An outcome has what is observed of the treated, and of the controls."""

    def __init__(self, size, treated, effect=None):
        self.N, self.N1, self.N0 = Fraction(size), Fraction(treated), Fraction(size - treated)
        self.y0 = numbers(size, treated)
        self.y1 = [x + effect for x in self.y0] if effect else numbers(size, -size)
        effects = [a - b for a, b in zip(self.y1, self.y0, strict=True)]
        self.tau, self.St = mean(effects), spread(effects)
        self.S1, self.S0 = spread(self.y1), spread(self.y0)
        self.outcomes = equally(
            ([self.y1[i] for i in s], [x for i, x in enumerate(self.y0) if i not in s])
            for s in combinations(range(size), treated)
        )

    @staticmethod
    def estimate(s):
        return mean(s[0]) - mean(s[1])

    def conservative(self, s):
        return spread(s[0]) / self.N1 + spread(s[1]) / self.N0


class Blocks(Experiment):
    def __init__(self, blocks):
        self.blocks, self.N = blocks, sum(b.N for b in blocks)
        self.outcomes = independently(*(b.outcomes for b in blocks))

    def estimate(self, s):
        return sum(b.N / self.N * b.estimate(own) for b, own in zip(self.blocks, s, strict=True))
