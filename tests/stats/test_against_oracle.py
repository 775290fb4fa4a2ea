"""The library, given floats, agrees with exact arithmetic on the decimals that they stand for."""

import random
from collections import Counter
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from gaugeline.stats import ALL_RULES, LONGEST_WINDOW, Limits, control_chart, rules_in, summarise
from tests.stats import oracle

quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)

CENTERS = [Fraction(text) for text in ("0", "0.3", "7.3", "-74.001", "1000000000.001", "-1e9")]
# A twelfth of sigma, so that the zone lines for subgroups of 1, 4 and 9 fall on values that occur.
TICKS = [Fraction(text) for text in ("0.001", "0.01", "0.07", "1", "110.3")]
SIZES = [(1,), (4,), (9,), (5,), (1, 4, 9), (1, 2, 3, 5, 12)]

seeds = st.integers(0, 2**32)


def stretch(chance):
    """Distances from the centre in half sigmas, in a shape that some rule looks for or just misses."""
    length, side = chance.randint(1, 17), chance.choice([1, -1])
    shape = chance.choice(
        [
            lambda _: chance.randint(-7, 7),
            lambda _: chance.randint(-2, 2),
            lambda _: chance.randint(0, 6),
            lambda _: chance.choice([-5, -3, 3, 5]),
            lambda at: at - 6 - (chance.random() < 0.1),
            lambda at: (-1) ** at * chance.randint(1, 4),
        ]
    )
    return [side * shape(at) for at in range(length)]


def process(seed):
    """Subgroups with gaps, ties and means on the zone lines; their centre and sigma; points to exclude."""
    chance = random.Random(seed)
    center, tick, sizes = chance.choice(CENTERS), chance.choice(TICKS), chance.choice(SIZES)
    subgroups = []
    for halves in [halves for _ in range(4) for halves in stretch(chance)]:
        size = chance.choice(sizes)
        mean = center + tick * round(6 * halves / size**0.5)
        scatter = [tick * chance.randint(-20, 20) for _ in range(size - 1)]
        subgroups.append([mean + offset for offset in [*scatter, -sum(scatter)]])
        if chance.random() < 0.05:
            subgroups.append([])
    excluded = {number for number in range(1, len(subgroups) + 1) if chance.random() < 0.05}
    return subgroups, center, 12 * tick, excluded


def as_floats(subgroups):
    return [[float(value) for value in subgroup] for subgroup in subgroups]


def test_the_generated_processes_break_every_rule():
    broken = Counter(
        rule for seed in range(60) for rules in oracle.judge(*process(seed)).values() for rule in rules
    )

    assert all(broken[rule] >= 10 for rule in ALL_RULES), broken


@quick
@given(seeds, st.sets(st.sampled_from(ALL_RULES)))
def test_a_chart_gives_the_oracles_verdict_at_every_point(seed, chosen):
    subgroups, center, sigma, excluded = process(seed)
    expected = oracle.judge(subgroups, center, sigma, excluded)
    known = {"center": float(center), "sigma": float(sigma), "exclude": excluded}

    assert control_chart(as_floats(subgroups), **known).signals() == expected
    assert control_chart(as_floats(subgroups), **known, rules=chosen).signals() == {
        number: tuple(sorted(chosen & set(rules)))
        for number, rules in expected.items()
        if chosen & set(rules)
    }


@settings(quick, max_examples=60)
@given(seeds)
def test_typed_limits_and_the_longest_window_are_enough_to_judge_a_live_sample(seed):
    subgroups, center, sigma, _ = process(seed)
    subgroups = [subgroup for subgroup in subgroups if subgroup]
    limits = Limits.typed(float(center + 3 * sigma), float(center - 3 * sigma))
    summaries = [summarise(subgroup) for subgroup in as_floats(subgroups)]
    expected = oracle.judge(subgroups, center, sigma)

    for number in range(1, len(summaries) + 1):
        window = summaries[:number][-LONGEST_WINDOW:]
        flags = limits.judge([sample.mean for sample in window], [sample.size for sample in window])
        assert rules_in(flags[-1]) == expected.get(number, ())


def test_the_last_point_is_judged_alone_as_the_oracle_judges_it():
    for subgroups, center, sigma, _ in map(process, range(60)):
        subgroups = [subgroup for subgroup in subgroups if subgroup]
        limits = Limits.around(float(center), float(sigma))
        sizes, means, *_ = zip(*map(summarise, as_floats(subgroups)), strict=True)
        expected = oracle.judge(subgroups, center, sigma)

        for number in range(1, len(means) + 1):
            window = slice(max(0, number - LONGEST_WINDOW), number)
            flags = limits.judge_last(means[window], sizes[window], ALL_RULES)
            assert rules_in(flags) == expected.get(number, ())


@settings(quick, max_examples=30)
@given(seeds)
def test_points_on_an_estimated_centre_line_are_on_neither_side(seed):
    subgroups, center, _, _ = process(seed)
    mirrored = subgroups + [[2 * center - value for value in subgroup] for subgroup in subgroups]
    values = [[value] for subgroup in mirrored for value in subgroup[:1]] + [[center]] * 9 + [[center + 1]]
    shifts = [number for number, rules in oracle.judge(values, center, 1).items() if 2 in rules]

    assert list(control_chart(as_floats(values), baseline=len(values) - 1, rules=[2]).signals()) == shifts
