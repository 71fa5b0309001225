"""Textbook results of every setting, each with a false neighbour.

A side is its LaTeX and its value in a population of `populations`, which is where the truth comes
from. Each result has its left side, the right side that is true, and one that is not.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from tests.textbook.populations import (
    Arms,
    Blocks,
    Clusters,
    Draws,
    Group,
    Strata,
    chances,
    equally,
    groups,
    independently,
    mean,
    numbers,
    poisson,
    root,
    spread,
    squares,
)

Side = tuple[str, Callable]


class Setting(NamedTuple):
    design: str
    let: tuple[str, ...]
    populations: list
    assume: tuple[str, ...] = ()


class Result(NamedTuple):
    name: str
    setting: Setting
    left: Side
    right: Side
    wrong: Side
    sign: str = "="


RESULTS: list[Result] = []


def result(*parts, **named):
    RESULTS.append(Result(*parts, **named))


# Strata

IN_STRATA = (
    r"W_h = N_h/N",
    r"\bar Y_h = \frac1{N_h}\sum_{k\in U_h} y_k",
    r"\bar y_h = \frac1{n_h}\sum_{k\in s_h} y_k",
    r"S_h^2 = \frac1{N_h-1}\sum_{k\in U_h}(y_k-\bar Y_h)^2",
    r"s_h^2 = \frac1{n_h-1}\sum_{k\in s_h}(y_k-\bar y_h)^2",
    r"\bar Y = \frac1N\sum_{k\in U} y_k",
    r"\bar y_{st} = \sum_{h=1}^H W_h\bar y_h",
)
strata = Setting(
    "stratified",
    IN_STRATA,
    [Strata(groups(x)) for x in ([(3, 2), (5, 3)], [(4, 2), (3, 2), (4, 3)])],
)
MEAN = (r"\bar Y", lambda w: mean(w.y))
VARIANCE = (r"V(\bar y_{st})", lambda w: w.V(w.estimate))
result(
    "stratified-mean",
    strata,
    (r"E[\bar y_{st}]", lambda w: w.E(w.estimate)),
    MEAN,
    (r"\frac1H\sum_{h=1}^H \bar Y_h", lambda w: mean(h.mean for h in w.strata)),
)
result(
    "stratified-variance",
    strata,
    VARIANCE,
    (
        r"\sum_{h=1}^H W_h^2\frac{N_h-n_h}{N_h}\frac{S_h^2}{n_h}",
        lambda w: w.sum(lambda h: h.W**2 * (h.N - h.n) / h.N * h.S2 / h.n),
    ),
    (
        r"\sum_{h=1}^H W_h^2\frac{N_h-n_h}{N_h-1}\frac{S_h^2}{n_h}",
        lambda w: w.sum(lambda h: h.W**2 * (h.N - h.n) / (h.N - 1) * h.S2 / h.n),
    ),
)
result(
    "stratified-variance-in-two-terms",
    strata,
    VARIANCE,
    (
        r"\sum_{h=1}^H \frac{W_h^2S_h^2}{n_h} - \frac1N\sum_{h=1}^H W_hS_h^2",
        lambda w: w.sum(lambda h: h.W**2 * h.S2 / h.n - h.W * h.S2 / w.N),
    ),
    (
        r"\sum_{h=1}^H \frac{W_h^2S_h^2}{n_h} - \frac1N\sum_{h=1}^H W_h^2S_h^2",
        lambda w: w.sum(lambda h: h.W**2 * h.S2 / h.n - h.W**2 * h.S2 / w.N),
    ),
)
result(
    "stratified-variance-estimator",
    strata,
    VARIANCE,
    (
        r"E\left[\sum_{h=1}^H W_h^2(1-n_h/N_h)\frac{s_h^2}{n_h}\right]",
        lambda w: w.E(w.over(lambda h, s: h.W**2 * (1 - h.n / h.N) * spread(s) / h.n)),
    ),
    (
        r"E\left[\sum_{h=1}^H W_h^2\frac{s_h^2}{n_h}\right]",
        lambda w: w.E(w.over(lambda h, s: h.W**2 * spread(s) / h.n)),
    ),
)
result(
    "stratum-variance-estimator",
    strata,
    (r"E[s_h^2]", lambda w: w.E(lambda s: spread(s[0]))),
    (r"S_h^2", lambda w: w.strata[0].S2),
    (r"\frac{N_h-1}{N_h}S_h^2", lambda w: squares(w.strata[0].y) / w.strata[0].N),
)
result(
    "covariance-with-a-stratum",
    strata,
    (
        r"\operatorname{Cov}(\bar y_h,\bar y_{st})",
        lambda w: w.Cov(lambda s: mean(s[0]), w.estimate),
    ),
    (r"W_h V(\bar y_h)", lambda w: w.strata[0].W * w.V(lambda s: mean(s[0]))),
    (r"W_h^2 V(\bar y_h)", lambda w: w.strata[0].W ** 2 * w.V(lambda s: mean(s[0]))),
)
result(
    "analysis-of-variance",
    strata,
    (r"\sum_{k\in U}(y_k-\bar Y)^2", lambda w: squares(w.y)),
    (
        r"\sum_{h=1}^H (N_h-1)S_h^2 + \sum_{h=1}^H N_h(\bar Y_h-\bar Y)^2",
        lambda w: w.sum(lambda h: (h.N - 1) * h.S2 + h.N * (h.mean - mean(w.y)) ** 2),
    ),
    (
        r"\sum_{h=1}^H N_hS_h^2 + \sum_{h=1}^H N_h(\bar Y_h-\bar Y)^2",
        lambda w: w.sum(lambda h: h.N * h.S2 + h.N * (h.mean - mean(w.y)) ** 2),
    ),
)
PLAIN_MEAN = (
    r"E\left[\frac1n\sum_{k\in S} y_k\right]",
    lambda w: w.E(w.over(lambda h, s: sum(s) / w.n)),
)
result(
    "unweighted-mean",
    strata,
    PLAIN_MEAN,
    (r"\sum_{h=1}^H \frac{n_h}{n}\bar Y_h", lambda w: w.sum(lambda h: h.n / w.n * h.mean)),
    MEAN,
)
result(
    "weighted-sum-of-squares",
    strata,
    (
        r"E\left[\sum_{h=1}^H \frac{N_h}{n_h}\sum_{k\in s_h}(y_k-\bar y_{st})^2\right]",
        lambda w: w.E(
            lambda s: w.over(lambda h, own: h.N * mean((x - w.estimate(s)) ** 2 for x in own))(s)
        ),
    ),
    (
        r"\sum_{k\in U}(y_k-\bar Y)^2 - N V(\bar y_{st})",
        lambda w: squares(w.y) - w.N * w.V(w.estimate),
    ),
    (r"\sum_{k\in U}(y_k-\bar Y)^2", lambda w: squares(w.y)),
)
result(
    "correction-only-helps",
    strata,
    VARIANCE,
    (r"\sum_{h=1}^H W_h^2S_h^2/n_h", lambda w: w.sum(lambda h: h.W**2 * h.S2 / h.n)),
    (r"\frac1{N^2}\sum_{h=1}^H S_h^2", lambda w: w.sum(lambda h: h.S2 / w.N**2)),
    sign=r"\le",
)
proportional = Setting(
    "stratified",
    IN_STRATA,
    [Strata(groups(x)) for x in ([(2, 1), (6, 3)], [(3, 1), (6, 2), (3, 1)])],
    (r"n_h = n N_h/N",),
)
result(
    "self-weighting",
    proportional,
    PLAIN_MEAN,
    MEAN,
    (r"\frac1H\sum_{h=1}^H \bar Y_h", lambda w: mean(h.mean for h in w.strata)),
)
result(
    "proportional-variance",
    proportional,
    VARIANCE,
    (
        r"\frac{1-n/N}{n}\sum_{h=1}^H W_hS_h^2",
        lambda w: (1 / w.n - 1 / w.N) * w.sum(lambda h: h.W * h.S2),
    ),
    (
        r"\frac{1-n/N}{n}\sum_{h=1}^H W_h^2S_h^2",
        lambda w: (1 / w.n - 1 / w.N) * w.sum(lambda h: h.W**2 * h.S2),
    ),
)
result(
    "gain-of-proportional-allocation",
    proportional,
    (
        r"\frac{1-n/N}{n}\frac1{N-1}\sum_{k\in U}(y_k-\bar Y)^2 - V(\bar y_{st})",
        lambda w: (1 / w.n - 1 / w.N) * spread(w.y) - w.V(w.estimate),
    ),
    (
        r"\frac{1-n/N}{n(N-1)}\sum_{h=1}^H \left(N_h(\bar Y_h-\bar Y)^2 - (1-W_h)S_h^2\right)",
        lambda w: (
            (1 / w.n - 1 / w.N)
            / (w.N - 1)
            * w.sum(lambda h: h.N * (h.mean - mean(w.y)) ** 2 - (1 - h.W) * h.S2)
        ),
    ),
    (
        r"\frac{1-n/N}{n(N-1)}\sum_{h=1}^H N_h(\bar Y_h-\bar Y)^2",
        lambda w: (
            (1 / w.n - 1 / w.N) / (w.N - 1) * w.sum(lambda h: h.N * (h.mean - mean(w.y)) ** 2)
        ),
    ),
)
# S_h = 4, 9 and 6, 15, so that N_h S_h is in proportion to n_h.
neyman = Setting(
    "stratified",
    IN_STRATA,
    [
        Strata([Group([1, 5, 9], 1), Group([2, 2, 2, 20], 3)]),
        Strata([Group([0, 0, 6, 12, 12], 2), Group([-15, 0, 15], 3)]),
    ],
    (r"n_h = n\frac{N_h\sqrt{S_h^2}}{\sum_{g=1}^H N_g\sqrt{S_g^2}}",),
)
result(
    "neyman-variance",
    neyman,
    VARIANCE,
    (
        r"\frac1n\left(\sum_{h=1}^H W_h\sqrt{S_h^2}\right)^2 - \frac1N\sum_{h=1}^H W_hS_h^2",
        lambda w: w.sum(lambda h: h.W * root(h.S2)) ** 2 / w.n - w.sum(lambda h: h.W * h.S2) / w.N,
    ),
    (
        r"\left(\frac1n-\frac1N\right)\left(\sum_{h=1}^H W_h\sqrt{S_h^2}\right)^2",
        lambda w: (1 / w.n - 1 / w.N) * w.sum(lambda h: h.W * root(h.S2)) ** 2,
    ),
)


def expanded(stratum):
    """Under Poisson sampling, each sampled value over its probability."""
    return [([stratum.y[k] / stratum.pi[k] for k in s], p) for s, p in poisson(stratum.pi)]


def diagonal(power):
    def value(w):
        units = ((y, pi) for h in w.strata for y, pi in zip(h.y, h.pi, strict=True))
        return sum((1 - pi) * y**2 / pi**power for y, pi in units)

    return value


result(
    "poisson-in-strata",
    Setting("stratified(poisson)", (), [Strata(groups([(2, 1), (3, 1)]), expanded)]),
    (
        r"V\left(\sum_{h=1}^H\sum_{k\in s_h} y_k/\pi_k\right)",
        lambda w: w.V(w.over(lambda h, s: sum(s))),
    ),
    (r"\sum_{h=1}^H\sum_{k\in U_h} \frac{1-\pi_k}{\pi_k}y_k^2", diagonal(1)),
    (r"\sum_{h=1}^H\sum_{k\in U_h} \frac{1-\pi_k}{\pi_k^2}y_k^2", diagonal(2)),
)

# Clusters and stages

IN_CLUSTERS = (
    r"t_i = \sum_{j=1}^{M_i} y_{ij}",
    r"t = \sum_{i=1}^N t_i",
    r"S_t^2 = \frac1{N-1}\sum_{i=1}^N (t_i-t/N)^2",
)
clusters = Setting(
    "cluster",
    (*IN_CLUSTERS, r"\hat t = \frac Nn\sum_{i\in S} t_i"),
    [
        Clusters(groups([(x, x) for x in sizes]), n)
        for sizes, n in (([2, 3, 4], 2), ([3, 2, 2, 5], 3))
    ],
)
TOTAL = (r"t", lambda w: w.total)
SPREAD = (r"V(\hat t)", lambda w: w.V(w.estimate))
BETWEEN = r"N^2\left(1-\frac nN\right)\frac{S_t^2}{n}"


def between(w):
    return w.N**2 * (1 / w.n - 1 / w.N) * spread(w.totals)


def among_sampled(w, s):
    return w.N**2 * (1 / w.n - 1 / w.N) * spread(c.N * mean(own) for c, own in s)


result(
    "cluster-variance",
    clusters,
    SPREAD,
    (BETWEEN, between),
    (r"N^2\frac{S_t^2}{n}", lambda w: w.N**2 * spread(w.totals) / w.n),
)
result(
    "cluster-variance-estimator",
    clusters,
    SPREAD,
    (
        r"E\left[\frac{N(N-n)}{n(n-1)}\sum_{i\in S}(t_i-\hat t/N)^2\right]",
        lambda w: w.E(lambda s: among_sampled(w, s)),
    ),
    (
        r"E\left[\frac{N(N-n)}{n^2}\sum_{i\in S}(t_i-\hat t/N)^2\right]",
        lambda w: w.E(lambda s: among_sampled(w, s)) * (w.n - 1) / w.n,
    ),
)
result(
    "mean-of-cluster-means",
    clusters,
    (
        r"E\left[\frac1n\sum_{i\in S} t_i/M_i\right]",
        lambda w: w.E(lambda s: mean(c.mean for c, _ in s)),
    ),
    (r"\frac1N\sum_{i=1}^N t_i/M_i", lambda w: mean(c.mean for c in w.clusters)),
    (r"\frac{t}{\sum_{i=1}^N M_i}", lambda w: mean(w.y)),
)
result(
    "number-of-elements-sampled",
    clusters,
    (r"E\left[\sum_{i\in S} M_i\right]", lambda w: w.E(lambda s: sum(c.N for c, _ in s))),
    (r"\frac nN\sum_{i=1}^N M_i", lambda w: w.n / w.N * len(w.y)),
    (r"\frac{n-1}{N-1}\sum_{i=1}^N M_i", lambda w: (w.n - 1) / (w.N - 1) * len(w.y)),
)


def intraclass(w):
    centre = mean(w.y)
    pairs = w.sum(lambda c: sum((a - centre) * (b - centre) for a, b in permutations(c.y, 2)))
    return pairs / ((w.M - 1) * squares(w.y))


def within(w):
    return w.sum(lambda c: squares(c.y))


def overall(s):
    return mean(mean(own) for _, own in s)


OF_EQUAL_SIZE = (
    r"\bar Y_i = \frac1M\sum_{j=1}^M y_{ij}",
    r"\bar Y = \frac1N\sum_{i=1}^N \bar Y_i",
    r"S_1^2 = \frac1{N-1}\sum_{i=1}^N (\bar Y_i-\bar Y)^2",
    r"S_2^2 = \frac1{N(M-1)}\sum_{i=1}^N\sum_{j=1}^M (y_{ij}-\bar Y_i)^2",
)
equal_clusters = Setting(
    "cluster",
    (
        *OF_EQUAL_SIZE,
        r"S^2 = \frac1{NM-1}\sum_{i=1}^N\sum_{j=1}^M (y_{ij}-\bar Y)^2",
        r"\rho = \frac{\sum_{i=1}^N\sum_{j=1}^M\sum_{k\ne j}^M (y_{ij}-\bar Y)(y_{ik}-\bar Y)}"
        r"{(M-1)(NM-1)S^2}",
        r"\bar y = \frac1n\sum_{i\in S}\bar Y_i",
    ),
    [Clusters(groups([(3, 3)] * 4), 2), Clusters(groups([(4, 4)] * 3), 2)],
)
result(
    "intraclass-correlation",
    equal_clusters,
    (r"\rho", intraclass),
    (
        r"1 - \frac{NM}{NM-1}\frac{S_2^2}{S^2}",
        lambda w: 1 - w.M / (w.M - 1) * within(w) / squares(w.y),
    ),
    (r"1 - \frac{S_2^2}{S^2}", lambda w: 1 - within(w) / (w.N * (w.M - 1)) / spread(w.y)),
)
result(
    "design-effect-of-clusters",
    equal_clusters,
    (r"V(\bar y)", lambda w: w.V(overall)),
    (
        r"\frac{1-n/N}{n}\frac{NM-1}{M^2(N-1)}S^2(1+(M-1)\rho)",
        lambda w: (
            (1 / w.n - 1 / w.N)
            * squares(w.y)
            / (w.M**2 * (w.N - 1))
            * (1 + (w.M - 1) * intraclass(w))
        ),
    ),
    (
        r"\frac{1-n/N}{nM}S^2(1+(M-1)\rho)",
        lambda w: (1 / w.n - 1 / w.N) / w.M * spread(w.y) * (1 + (w.M - 1) * intraclass(w)),
    ),
)
IN_STAGES = (
    *IN_CLUSTERS,
    r"S_i^2 = \frac1{M_i-1}\sum_{j=1}^{M_i}(y_{ij}-t_i/M_i)^2",
    r"\hat t_i = \frac{M_i}{m_i}\sum_{j\in S_i} y_{ij}",
    r"s_i^2 = \frac1{m_i-1}\sum_{j\in S_i}(y_{ij}-\hat t_i/M_i)^2",
    r"V_i = M_i^2\left(\frac1{m_i}-\frac1{M_i}\right)S_i^2",
)
SHAPE = [(3, 2), (4, 2), (4, 3)]
stages = Setting(
    "two-stage",
    (*IN_STAGES, r"\hat t = \frac Nn\sum_{i\in S}\hat t_i"),
    [Clusters(groups(SHAPE), 2), Clusters(groups([(2, 2), (3, 2), (3, 3), (4, 2)]), 3)],
)


def own_variance(cluster, values=None):
    return cluster.N**2 * (1 / cluster.n - 1 / cluster.N) * spread(values or cluster.y)


def second_stage(w):
    return w.N / w.n * w.sum(own_variance)


result(
    "two-stage-total",
    stages,
    TOTAL,
    (r"E[\hat t]", lambda w: w.E(w.estimate)),
    (
        r"E\left[\frac Nn\sum_{i\in S}\sum_{j\in S_i} y_{ij}\right]",
        lambda w: w.N / w.n * w.E(lambda s: sum(sum(own) for _, own in s)),
    ),
)
result(
    "two-stage-variance",
    stages,
    SPREAD,
    (BETWEEN + r" + \frac Nn\sum_{i=1}^N V_i", lambda w: between(w) + second_stage(w)),
    (
        BETWEEN + r" + \frac{N^2}{n^2}\sum_{i=1}^N V_i",
        lambda w: between(w) + w.N / w.n * second_stage(w),
    ),
)


def conditional_variance(w):
    def given(chosen):
        one = Clusters([Group(c.y, int(c.n)) for c in chosen], len(chosen))
        return one.V(w.estimate)

    return sum(p * given(chosen) for chosen, p in w.first)


result(
    "mean-of-the-conditional-variance",
    stages,
    (r"E[V(\hat t\mid S)]", conditional_variance),
    (r"\frac Nn\sum_{i=1}^N V_i", second_stage),
    (r"\sum_{i=1}^N V_i", lambda w: w.sum(own_variance)),
)
FIRST_TERM = r"\frac{N(N-n)}{n(n-1)}\sum_{i\in S}(\hat t_i-\hat t/N)^2"
SECOND_TERM = r"\sum_{i\in S} M_i^2\left(\frac1{m_i}-\frac1{M_i}\right)s_i^2"


def estimated(factor):
    return lambda w: w.E(
        lambda s: among_sampled(w, s) + factor(w) * sum(own_variance(*each) for each in s)
    )


result(
    "two-stage-variance-estimator",
    stages,
    SPREAD,
    (rf"E\left[{FIRST_TERM} + \frac Nn{SECOND_TERM}\right]", estimated(lambda w: w.N / w.n)),
    (
        rf"E\left[{FIRST_TERM} + \frac{{N^2}}{{n^2}}{SECOND_TERM}\right]",
        estimated(lambda w: w.N**2 / w.n**2),
    ),
)
result(
    "bias-of-the-first-term-alone",
    stages,
    (rf"E\left[{FIRST_TERM}\right]", estimated(lambda w: 0)),
    (r"V(\hat t) - \sum_{i=1}^N V_i", lambda w: w.V(w.estimate) - w.sum(own_variance)),
    (BETWEEN, between),
)


def in_equal_stages(last):
    return lambda w: (
        (1 / w.n - 1 / w.N) * spread(c.mean for c in w.clusters)
        + (1 - w.m / w.M) * mean(c.S2 for c in w.clusters) / last(w)
    )


result(
    "two-stage-of-equal-sizes",
    Setting(
        "two-stage",
        (*OF_EQUAL_SIZE, r"\bar y = \frac1{nm}\sum_{i\in S}\sum_{j\in S_i} y_{ij}"),
        [Clusters(groups([(4, 2)] * 3), 2), Clusters(groups([(3, 1)] * 4), 3)],
    ),
    (r"V(\bar y)", lambda w: w.V(overall)),
    (r"(1-n/N)\frac{S_1^2}{n} + (1-m/M)\frac{S_2^2}{nm}", in_equal_stages(lambda w: w.n * w.m)),
    (r"(1-n/N)\frac{S_1^2}{n} + (1-m/M)\frac{S_2^2}{Nm}", in_equal_stages(lambda w: w.N * w.m)),
)


def unequal_stages(power):
    def value(w):
        first = sum(p * sum(c.total / c.pi for c in s) ** 2 for s, p in w.first) - w.total**2
        return first + w.sum(lambda c: own_variance(c) / c.pi**power)

    return value


DOUBLE_SUM = r"\sum_{i=1}^N\sum_{k=1}^N \Delta_{ik}\frac{t_it_k}{\pi_i\pi_k}"
result(
    "two-stage-of-any-design",
    Setting(
        "two-stage(any, srs)",
        (*IN_STAGES, r"\hat t = \sum_{i\in S}\hat t_i/\pi_i"),
        [Clusters(groups(SHAPE), 2, equally([(), (0,), (0, 1), (1, 2), (0, 1, 2)]))],
    ),
    (r"V(\hat t)", lambda w: w.V(lambda s: sum(c.N * mean(own) / c.pi for c, own in s))),
    (DOUBLE_SUM + r" + \sum_{i=1}^N V_i/\pi_i", unequal_stages(1)),
    (DOUBLE_SUM + r" + \sum_{i=1}^N V_i", unequal_stages(0)),
)


def drawn_stages(power):
    return lambda w: (
        w.sum(lambda c: c.p * (c.total / c.p - w.total) ** 2 + own_variance(c) / c.p**power) / w.n
    )


OF_DRAWS = r"\frac1n\sum_{i=1}^N p_i\left(\frac{t_i}{p_i}-t\right)^2"
result(
    "two-stage-with-replacement",
    Setting(
        "two-stage(replacement, srs)",
        (*IN_STAGES, r"\hat t = \frac1n\sum_{r=1}^n \hat t_{k_r}/p_{k_r}"),
        [Clusters(groups(SHAPE), 2, independently(*[list(enumerate(chances(3)))] * 2))],
    ),
    (r"V(\hat t)", lambda w: w.V(lambda s: mean(c.N * mean(own) / c.p for c, own in s))),
    (OF_DRAWS + r" + \frac1n\sum_{i=1}^N V_i/p_i", drawn_stages(1)),
    (OF_DRAWS + r" + \frac1n\sum_{i=1}^N V_i", drawn_stages(0)),
)

# Systematic samples

systematic = Setting(
    "systematic",
    (
        r"\bar Y = \frac1N\sum_{k\in U} y_k",
        r"\bar y_r = \frac1n\sum_{k\in s_r} y_k",
        r"\bar y = \frac1n\sum_{k\in S} y_k",
    ),
    [Clusters(groups([(3, 3)] * 4), 1), Clusters(groups([(4, 4)] * 3), 1)],
)
result(
    "systematic-variance",
    systematic,
    (r"V(\bar y)", lambda w: w.V(overall)),
    (
        r"\frac1a\sum_{r=1}^a (\bar y_r-\bar Y)^2",
        lambda w: squares(c.mean for c in w.clusters) / w.N,
    ),
    (r"\frac1{a-1}\sum_{r=1}^a (\bar y_r-\bar Y)^2", lambda w: spread(c.mean for c in w.clusters)),
)
result(
    "systematic-variance-by-sums-of-squares",
    systematic,
    (r"N V(\bar y)", lambda w: len(w.y) * w.V(overall)),
    (
        r"\sum_{k\in U}(y_k-\bar Y)^2 - \sum_{r=1}^a\sum_{k\in s_r}(y_k-\bar y_r)^2",
        lambda w: squares(w.y) - within(w),
    ),
    (r"(a-1)\frac1{N-1}\sum_{k\in U}(y_k-\bar Y)^2", lambda w: (w.N - 1) * spread(w.y)),
)

# Draws

draws = Setting(
    "replacement",
    (
        r"t = \sum_{i=1}^N y_i",
        r"\hat t = \frac1n\sum_{j=1}^n y_{k_j}/p_{k_j}",
        r"Q_i = \sum_{j=1}^n \mathbf 1_{\{k_j = i\}}",
    ),
    [Draws(3, 3, chances(3)), Draws(4, 2, chances(4))],
)
OF_HANSEN_HURWITZ = (r"V(\hat t)", lambda w: w.V(lambda s: mean(w.ratios(s))))
result(
    "hansen-hurwitz-mean",
    draws,
    TOTAL,
    (r"E[\hat t]", lambda w: w.E(lambda s: mean(w.ratios(s)))),
    (
        r"E\left[\frac1n\sum_{i\in S} y_i/p_i\right]",
        lambda w: w.E(lambda s: sum(w.ratios(set(s))) / w.n),
    ),
)
result(
    "hansen-hurwitz-variance",
    draws,
    OF_HANSEN_HURWITZ,
    (
        r"\frac1n\left(\sum_{i=1}^N y_i^2/p_i - t^2\right)",
        lambda w: (sum(y * y / p for y, p in zip(w.y, w.p, strict=True)) - w.total**2) / w.n,
    ),
    (
        r"\frac1n\sum_{i=1}^N y_i^2/p_i - t^2",
        lambda w: sum(y * y / p for y, p in zip(w.y, w.p, strict=True)) / w.n - w.total**2,
    ),
)


def in_pairs(w):
    pairs = permutations(range(len(w.y)), 2)
    return sum(w.p[i] * w.p[j] * (w.y[i] / w.p[i] - w.y[j] / w.p[j]) ** 2 for i, j in pairs) / w.n


PAIRS = r"\sum_{i=1}^N\sum_{l=1}^N p_ip_l(y_i/p_i-y_l/p_l)^2"
result(
    "hansen-hurwitz-variance-in-pairs",
    draws,
    OF_HANSEN_HURWITZ,
    (r"\frac1{2n}" + PAIRS, lambda w: in_pairs(w) / 2),
    (r"\frac1n" + PAIRS, in_pairs),
)
result(
    "hansen-hurwitz-variance-estimator",
    draws,
    OF_HANSEN_HURWITZ,
    (
        r"E\left[\frac1{n(n-1)}\sum_{j=1}^n (y_{k_j}/p_{k_j}-\hat t)^2\right]",
        lambda w: w.E(lambda s: spread(w.ratios(s)) / w.n),
    ),
    (
        r"E\left[\frac1{n-1}\sum_{j=1}^n (y_{k_j}/p_{k_j}-\hat t)^2\right]",
        lambda w: w.E(lambda s: spread(w.ratios(s))),
    ),
)
result(
    "number-of-hits",
    draws,
    (r"V(Q_i)", lambda w: w.V(lambda s: s.count(0))),
    (r"np_i(1-p_i)", lambda w: w.n * w.p[0] * (1 - w.p[0])),
    (r"np_i(1-np_i)", lambda w: w.n * w.p[0] * (1 - w.n * w.p[0])),
)
result(
    "both-are-hit",
    draws,
    (r"\pi_{il}", lambda w: w.E(lambda s: {0, 1} <= set(s))),
    (
        r"1-(1-p_i)^n-(1-p_l)^n+(1-p_i-p_l)^n",
        lambda w: 1 - (1 - w.p[0]) ** w.n - (1 - w.p[1]) ** w.n + (1 - w.p[0] - w.p[1]) ** w.n,
    ),
    (r"n(n-1)p_ip_l", lambda w: w.n * (w.n - 1) * w.p[0] * w.p[1]),
)
OF_EQUAL_DRAWS = (
    r"\mu = \frac1N\sum_{i=1}^N y_i",
    r"\sigma^2 = \frac1N\sum_{i=1}^N (y_i-\mu)^2",
    r"\bar y = \frac1n\sum_{j=1}^n y_{k_j}",
    r"s^2 = \frac1{n-1}\sum_{j=1}^n (y_{k_j}-\bar y)^2",
)
equal_draws = Setting(
    "srs-replacement",
    OF_EQUAL_DRAWS,
    [Draws(x, n, [Fraction(1, x)] * x) for x, n in ((3, 3), (4, 2))],
)
ordered = Setting("srs", OF_EQUAL_DRAWS, [Draws(4, 3), Draws(5, 2)])
SAMPLE_VARIANCE = (r"E[s^2]", lambda w: w.E(lambda s: spread(w.values(s))))
SIGMA = (r"\sigma^2", lambda w: w.sigma2)
CORRECTED = (r"\frac N{N-1}\sigma^2", lambda w: spread(w.y))
OF_THE_MEAN = (r"V(\bar y)", lambda w: w.V(lambda s: mean(w.values(s))))
INFINITE = (r"\sigma^2/n", lambda w: w.sigma2 / w.n)
FINITE = (r"\frac{N-n}{N-1}\frac{\sigma^2}{n}", lambda w: (w.N - w.n) / (w.N - 1) * w.sigma2 / w.n)
result("sample-variance-with-replacement", equal_draws, SAMPLE_VARIANCE, SIGMA, CORRECTED)
result("sample-variance-without-replacement", ordered, SAMPLE_VARIANCE, CORRECTED, SIGMA)
result("mean-with-replacement", equal_draws, OF_THE_MEAN, INFINITE, FINITE)
result("mean-without-replacement", ordered, OF_THE_MEAN, FINITE, INFINITE)
result(
    "one-draw-without-replacement",
    ordered,
    (r"V(y_{k_2})", lambda w: w.V(lambda s: w.y[s[1]])),
    SIGMA,
    CORRECTED,
)
result(
    "distinct-units",
    equal_draws,
    (r"E[|S|]", lambda w: w.E(lambda s: len(set(s)))),
    (r"N(1-(1-1/N)^n)", lambda w: w.N * (1 - (1 - 1 / w.N) ** w.n)),
    (r"n", lambda w: w.n),
)

# Experiments

IN_ARMS = (
    r"\bar Y(1) = \frac1N\sum_{i=1}^N Y_i(1)",
    r"\bar Y(0) = \frac1N\sum_{i=1}^N Y_i(0)",
    r"\tau = \bar Y(1)-\bar Y(0)",
    r"S_1^2 = \frac1{N-1}\sum_{i=1}^N (Y_i(1)-\bar Y(1))^2",
    r"S_0^2 = \frac1{N-1}\sum_{i=1}^N (Y_i(0)-\bar Y(0))^2",
    r"S_\tau^2 = \frac1{N-1}\sum_{i=1}^N (Y_i(1)-Y_i(0)-\tau)^2",
    r"\hat Y_1 = \frac1{N_1}\sum_{i=1}^N Z_iY_i",
    r"\hat Y_0 = \frac1{N_0}\sum_{i=1}^N (1-Z_i)Y_i",
    r"\hat\tau = \hat Y_1-\hat Y_0",
    r"\hat V = \frac1{N_1(N_1-1)}\sum_{i=1}^N Z_i(Y_i-\hat Y_1)^2"
    r" + \frac1{N_0(N_0-1)}\sum_{i=1}^N (1-Z_i)(Y_i-\hat Y_0)^2",
)
arms = Setting("two-arm", IN_ARMS, [Arms(5, 2), Arms(7, 4)])
OF_THE_EFFECT = (r"V(\hat\tau)", lambda w: w.V(w.estimate))
CONSERVATIVE = (r"E[\hat V]", lambda w: w.E(w.conservative))
result(
    "difference-in-means",
    arms,
    (r"\tau", lambda w: w.tau),
    (r"E[\hat\tau]", lambda w: w.E(w.estimate)),
    (
        r"E\left[\frac2N\sum_{i=1}^N (2Z_i-1)Y_i\right]",
        lambda w: w.E(lambda s: 2 / w.N * (sum(s[0]) - sum(s[1]))),
    ),
)
result(
    "variance-of-the-difference",
    arms,
    OF_THE_EFFECT,
    (r"S_1^2/N_1 + S_0^2/N_0 - S_\tau^2/N", lambda w: w.S1 / w.N1 + w.S0 / w.N0 - w.St / w.N),
    (r"S_1^2/N_1 + S_0^2/N_0", lambda w: w.S1 / w.N1 + w.S0 / w.N0),
)
result(
    "covariance-of-the-arms",
    arms,
    (
        r"\operatorname{Cov}(\hat Y_1,\hat Y_0)",
        lambda w: w.Cov(lambda s: mean(s[0]), lambda s: mean(s[1])),
    ),
    (r"-\frac{S_1^2+S_0^2-S_\tau^2}{2N}", lambda w: -(w.S1 + w.S0 - w.St) / (2 * w.N)),
    (r"\frac{S_1^2+S_0^2-S_\tau^2}{2N}", lambda w: (w.S1 + w.S0 - w.St) / (2 * w.N)),
)
result(
    "bias-of-the-conservative-variance",
    arms,
    CONSERVATIVE,
    (r"V(\hat\tau) + S_\tau^2/N", lambda w: w.V(w.estimate) + w.St / w.N),
    OF_THE_EFFECT,
)
result(
    "conservative-variance",
    arms,
    CONSERVATIVE,
    OF_THE_EFFECT,
    (r"V(\hat\tau) + S_\tau^2/N_1", lambda w: w.V(w.estimate) + w.St / w.N1),
    sign=r"\ge",
)
result(
    "constant-effect",
    Setting("two-arm", IN_ARMS, [Arms(5, 2, effect=3)], (r"Y_i(1) = Y_i(0) + c",)),
    OF_THE_EFFECT,
    (r"\frac{N}{N_1N_0}S_0^2", lambda w: w.N / (w.N1 * w.N0) * w.S0),
    (r"\frac4N S_0^2", lambda w: 4 / w.N * w.S0),
)
blocks = Setting(
    "stratified",
    (
        r"\bar Y_h(1) = \frac1{N_h}\sum_{k\in U_h} Y_k(1)",
        r"\bar Y_h(0) = \frac1{N_h}\sum_{k\in U_h} Y_k(0)",
        r"\tau_h = \bar Y_h(1)-\bar Y_h(0)",
        r"A_h = \frac1{N_h-1}\sum_{k\in U_h}(Y_k(1)-\bar Y_h(1))^2",
        r"B_h = \frac1{N_h-1}\sum_{k\in U_h}(Y_k(0)-\bar Y_h(0))^2",
        r"C_h = \frac1{N_h-1}\sum_{k\in U_h}(Y_k(1)-Y_k(0)-\tau_h)^2",
        r"\hat\tau_h = \frac1{n_h}\sum_{k\in U_h} I_kY_k(1)"
        r" - \frac1{N_h-n_h}\sum_{k\in U_h}(1-I_k)Y_k(0)",
        r"\hat\tau = \sum_{h=1}^H \frac{N_h}{N}\hat\tau_h",
    ),
    [Blocks([Arms(3, 1), Arms(5, 3)])],
)


def in_blocks(power):
    return lambda w: sum(
        (b.N / w.N) ** power * (b.S1 / b.N1 + b.S0 / b.N0 - b.St / b.N) for b in w.blocks
    )


OF_A_BLOCK = r"\left(\frac{A_h}{n_h}+\frac{B_h}{N_h-n_h}-\frac{C_h}{N_h}\right)"
result(
    "blocked-effect",
    blocks,
    (r"E[\hat\tau]", lambda w: w.E(w.estimate)),
    (r"\frac1N\sum_{k\in U}(Y_k(1)-Y_k(0))", lambda w: sum(b.N * b.tau for b in w.blocks) / w.N),
    (r"\frac1H\sum_{h=1}^H \tau_h", lambda w: mean(b.tau for b in w.blocks)),
)
result(
    "blocked-variance",
    blocks,
    OF_THE_EFFECT,
    (r"\sum_{h=1}^H \frac{N_h^2}{N^2}" + OF_A_BLOCK, in_blocks(2)),
    (r"\sum_{h=1}^H \frac{N_h}{N}" + OF_A_BLOCK, in_blocks(1)),
)

# Sums up to an unknown bound

bounded = Setting("any", (r"\bar x = \frac1K\sum_{g=1}^K x_g",), [numbers(3, 0), numbers(5, 1)])
result(
    "sum-of-squares",
    bounded,
    (r"\sum_{g=1}^K (x_g-\bar x)^2", squares),
    (r"\sum_{g=1}^K x_g^2 - K\bar x^2", lambda x: sum(v * v for v in x) - len(x) * mean(x) ** 2),
    (r"\sum_{g=1}^K x_g^2 - \bar x^2", lambda x: sum(v * v for v in x) - mean(x) ** 2),
)
result(
    "mean-square",
    bounded,
    (r"\sum_{g=1}^K x_g^2", lambda x: sum(v * v for v in x)),
    (r"K\bar x^2", lambda x: len(x) * mean(x) ** 2),
    (r"K^2\bar x^2", lambda x: sum(x) ** 2),
    sign=r"\ge",
)
