"""Which photograph is which, from their times alone.

The camera's clock is ahead of the computer's by an unknown offset. Every offset that would put a
photograph in a shot is scored, roughly as the natural logarithm of its odds. A pair stands only
if every offset that says otherwise scores far less. Times are in seconds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.solar.angles import Floats
from heliodon.study.match_rhythm import CameraKind, Pairs, Rhythm

ON_TIME_S = 20.0
"""A camera's clock that is out by less than this leaves no room for a rehearsal."""

_MOST_FOR_A_PAIR = 4.4
_BEYOND_ONE_PAIR = 1.6  # the winner's lead, so that one lucky test shot never decides a match
_LEAST_SCORE, _LEAST_PAIRS = 10.0, 3
_MOST_FAULTS = 0.06  # photographs that are late or between shots, for each that fits, and one more
_SECONDS_PER_ODDS = 150.0
_STRAY_COST, _REPEAT_COST = 2.5, 0.5
# Another run on the card ties with the best if it scores this share. Rehearsals come earlier.
_EARLIER_RUN_SHARE, _LATER_RUN_SHARE = 0.6, 0.3
_LEAST_EXPLAINED = 0.8

_ROUNDING_S = 0.5  # either way, for a camera that records whole seconds
_SHUTTER_LAG_S = 0.7
_ENTER_WITHIN_S = 4.0
_SHUTTER_CORE_SHARE, _PROMPT_CORE_SHARE = 0.9, 0.55  # of photographs that are as prompt as that
_BREAK_S = 60.0  # in a longer gap, people take test shots
_DRIFT = 50e-6  # a poor quartz clock
_CLOCK_KEEPS_S = 2 * 86_400.0
_STEP_S = 0.2
_BLOCK_SHOTS, _BLOCK_S = 200, 3600.0  # over which the drift is negligible
_MOST_ANCHOR_PAIRS = 40_000


@dataclass(frozen=True)
class Timing:
    pairs: Pairs
    tied: bool
    """True if some shots fit the photographs in two ways."""
    other_run: bool = False
    """True if some shots were left unmatched because another run's photographs could fit so."""
    slight: bool = False
    """True if the pairs are likely, but a rehearsal would now and then fit as well."""


def match_times(
    windows_s: Sequence[tuple[float, float]],
    times_s: Sequence[float],
    camera: CameraKind,
    true_offsets_s: Sequence[float] = (),
) -> Timing:
    """Both lists are in rising order. `true_offsets_s` are those of a clock that is right."""
    windows, times = np.array(windows_s, float).reshape(-1, 2), np.array(times_s, float)
    blocks = _blocks(windows, times, camera) if len(times) else []
    rhythm = Rhythm(windows, times, camera)
    off_rhythm: set[_Block] = set()
    slight = False
    solved: dict[_Block, _Fit] = {}
    searches: dict[_Block, _Search] = {}

    def nearest(block: _Block) -> tuple[float, _Fit | None]:
        apart = [(block.apart_s(other), fit) for other, fit in solved.items()]
        return min(apart, key=lambda each: each[0], default=(np.inf, None))

    def by_known_clock(block: _Block) -> _Fit | None:
        apart_s, known = nearest(block)
        if not known or apart_s > _CLOCK_KEEPS_S:
            return None
        return block.search_near(known.offset_s, _DRIFT * (apart_s + _BLOCK_S)).winner()

    def on_time(offset_s: float) -> bool:
        return any(abs(offset_s - true_s) < ON_TIME_S for true_s in true_offsets_s)

    for block in blocks:
        fit = by_known_clock(block) if nearest(block)[0] < _BREAK_S else None
        if not fit or len(fit.pairs) < _LEAST_EXPLAINED * len(block.shots):
            searches[block] = block.search_everywhere()
            fit = searches[block].convincing_winner()
            if fit and not on_time(fit.offset_s):
                if rhythm.allows(fit.pairs):
                    slight |= rhythm.leaves_doubt(fit.pairs)
                else:
                    fit = None
                    off_rhythm.add(block)
        if fit:
            solved[block] = fit
    # Too short or too even to speak for themselves. Those nearest a solved block go first.
    for block in sorted(searches.keys() - solved.keys(), key=lambda b: (nearest(b)[0], b.shots[0])):
        top = searches[block].top_score
        if (fit := by_known_clock(block)) and fit.score > top - block.margin:
            solved[block] = fit
            continue
        # A clock can be wrong by just one interval, so its being right needs a perfect fit.
        for offset_s in true_offsets_s:
            fit = block.search_near(offset_s, 0).winner()
            if fit and len(fit.pairs) == len(block.shots) and fit.score > top - _BEYOND_ONE_PAIR:
                solved[block] = fit
    pairs = dict(sorted(pair for fit in solved.values() for pair in fit.pairs.items()))
    if len(set(pairs.values())) < len(pairs):
        return Timing({}, tied=True)
    unsolved = searches.keys() - solved.keys()
    tied = any(searches[block].fits_well() for block in unsolved - off_rhythm)
    return Timing(pairs, tied, bool(unsolved & off_rhythm), slight)


@dataclass(frozen=True)
class _Fit:
    offset_s: float
    score: float
    pairs: Pairs


class _Block:
    """Shots close enough in time to share one offset.

    Each has a window that its photograph must lie in, and a core where it usually does.
    """

    def __init__(self, shots: Any, edges_s: Floats, core_share: float, times_s: Floats) -> None:
        self.shots, self._times_s = shots, times_s
        self._edges_s, self.is_exact = edges_s, core_share == _SHUTTER_CORE_SHARE
        start, core_start, core_end, end = edges_s
        anywhere = (1 - core_share) / (end - start)
        in_core = anywhere + core_share / (core_end - core_start)
        self._window_score, self._core_score = (
            np.log(_SECONDS_PER_ODDS * density).clip(0.2, _MOST_FOR_A_PAIR)
            for density in (anywhere, in_core)
        )
        self.margin = float(self._core_score.max()) + _BEYOND_ONE_PAIR
        self.photographs = len(times_s)
        self._short_gaps = start[1:] - end[:-1] < _BREAK_S
        self._core_s = float((core_end - core_start).max())

    def apart_s(self, other: "_Block") -> float:
        one, two = self._edges_s, other._edges_s
        return float(max(one[0, 0] - two[3, -1], two[0, 0] - one[3, -1], 0))

    def search_everywhere(self) -> "_Search":
        anchors = max(_MOST_ANCHOR_PAIRS // len(self._times_s), 6)
        core_starts_s = self._edges_s[1, :: max(len(self.shots) // anchors, 1)]
        latest = np.unique(np.floor((self._times_s[:, None] - core_starts_s) / _STEP_S))
        steps = np.unique(latest[:, None] - np.arange(self._core_s / _STEP_S + 1))
        return self._search(steps * _STEP_S)

    def search_near(self, offset_s: float, drift_s: float) -> "_Search":
        reach_s = drift_s + self._core_s / 2
        return self._search(offset_s + np.arange(-reach_s, reach_s, _STEP_S))

    def _search(self, offsets_s: Floats) -> "_Search":
        parts = np.array_split(offsets_s, len(offsets_s) * len(self.shots) // 200_000 + 1)
        return _Search(self, offsets_s, np.concatenate([self._scores(part) for part in parts]))

    def counts_before(self, offsets_s: Floats) -> Any:
        """How many photographs precede each edge, by edge, offset and shot."""
        return np.searchsorted(self._times_s, self._edges_s[:, None] + offsets_s[:, None])

    def span(self, offsets_s: Floats, widen_s: float = 0) -> Any:
        """How many photographs precede the first shot, and the end of the last."""
        ends_s = self._edges_s[[0, 3], [0, -1]] + (-widen_s, widen_s)
        return np.searchsorted(self._times_s, ends_s[:, None] + offsets_s)

    def strays(self, start: Any, end: Any) -> Any:
        """Photographs taken while the machine was moving."""
        return ((start[:, 1:] - end[:, :-1]) * self._short_gaps).sum(axis=1)

    def _scores(self, offsets_s: Floats) -> Floats:
        start, core_start, core_end, end = self.counts_before(offsets_s)
        each = np.where(core_end > core_start, self._core_score, self._window_score * (end > start))
        each -= _REPEAT_COST * (end - start > 1)
        return np.asarray(each.sum(axis=1) - _STRAY_COST * self.strays(start, end))


@dataclass(frozen=True)
class _Search:
    block: _Block
    offsets_s: Floats
    scores: Floats

    @property
    def top_score(self) -> float:
        return float(self.scores.max())

    @property
    def _best_offset_s(self) -> Floats:
        best = np.flatnonzero(self.scores > self.top_score - 1e-9)
        return np.asarray(self.offsets_s[best[[len(best) // 2]]])

    def fits_well(self, *, lenient: bool = False) -> bool:
        """Whether the best offset is more than chance, and leaves little unexplained."""
        block = self.block
        start, core_start, core_end, end = block.counts_before(self._best_offset_s)
        filled = np.flatnonzero(end > start).tolist()
        if len(filled) < _LEAST_PAIRS:
            return False
        faults = block.strays(start, end)[0]
        if block.is_exact:
            faults += np.sum((end > start) & (core_end == core_start))
        elif not lenient:  # a shutter may skip frames, but a person who is asked seldom does
            faults += filled[-1] - filled[0] + 1 - len(filled)
        # Photographs that run on past one end, with shots to spare at the other, are out of step.
        near_start, near_end = block.span(self._best_offset_s, _BREAK_S)[:, 0]
        faults += min(start[0, 0] - near_start, len(block.shots) - 1 - filled[-1])
        faults += min(near_end - end[0, -1], filled[0])
        if faults > _MOST_FAULTS * len(filled) * (1 + lenient) + (len(filled) > _LEAST_PAIRS + 1):
            return False
        # Chance has more tries when there are shots to pass over, and other photographs to use.
        ways = math.comb(filled[-1] - filled[0] + 1, len(filled))
        ways *= (len(block.shots) - len(filled) + 1) ** 2
        ways *= max(block.photographs - len(filled), 0) + 1
        return self.top_score - math.log(ways) >= _LEAST_SCORE

    def convincing_winner(self) -> _Fit | None:
        if not self.fits_well() or not (fit := self.winner()):
            return None
        first, last = min(fit.pairs.values()), max(fit.pairs.values())
        rivals = self.scores > max(_LATER_RUN_SHARE * fit.score, _LEAST_SCORE)
        offsets_s, scores = self.offsets_s[rivals], self.scores[rivals]
        before_first, before_last = self.block.span(offsets_s)
        earlier = (before_last <= first) & (scores > _EARLIER_RUN_SHARE * fit.score)
        elsewhere = np.flatnonzero(earlier | (before_first > last))
        for index in elsewhere[np.argsort(-scores[elsewhere])][:50]:
            rival = _Search(self.block, offsets_s[[index]], scores[[index]])
            if rival.fits_well(lenient=not earlier[index]):
                return None
        return fit

    def winner(self) -> _Fit | None:
        """The best offset's pairs, less those that a close rival disputes."""
        start, core_start, core_end, end = self.block.counts_before(self._best_offset_s)[:, 0]
        filled = end > start
        chosen = np.where(core_end > core_start, core_end, end) - 1  # a second try is the better
        disputed = np.zeros(len(filled), bool)
        close_s = self.offsets_s[self.scores > self.top_score - self.block.margin]
        for part in np.array_split(close_s, len(close_s) * len(filled) // 200_000 + 1):
            first, _, _, last = self.block.counts_before(part)
            lacks = (chosen < first) | (chosen >= last)
            has_another = (last > first) & ((last <= start) | (first >= end))
            for row in np.flatnonzero((lacks & filled).any(axis=1)):
                owner = np.searchsorted(last[row], chosen, "right").clip(max=len(filled) - 1)
                elsewhere = (first[row, owner] <= chosen) & (chosen < last[row, owner])
                disputed |= lacks[row] & (has_another[row] | elsewhere)
            if disputed[filled].all():
                break
        kept = filled & ~disputed
        if self.top_score <= 0 or kept.sum() <= _LEAST_EXPLAINED * filled.sum():
            return None
        pairs = dict(zip(self.block.shots[kept].tolist(), chosen[kept].tolist(), strict=True))
        return _Fit(float(self._best_offset_s[0]), self.top_score, pairs)


def _blocks(windows_s: Floats, times_s: Floats, camera: str) -> list[_Block]:
    began, ended = windows_s.T
    if camera == "shutter":
        core, core_share = (began, began + _SHUTTER_LAG_S), _SHUTTER_CORE_SHARE
    else:
        core, core_share = (np.maximum(began, ended - _ENTER_WITHIN_S), ended), _PROMPT_CORE_SHARE
    core_start, core_end = core[0] - _ROUNDING_S, core[1] + _ROUNDING_S
    # Shots too close together for a camera's clock to separate are no evidence.
    crowded = np.r_[False, core_start[1:] < core_end[:-1], False]
    shots = np.flatnonzero(~(crowded[:-1] | crowded[1:]))
    core_start, core_end = core_start[shots], core_end[shots]
    start = np.maximum(began[shots] - _ROUNDING_S, np.r_[-np.inf, core_end][:-1])
    end = np.minimum(np.maximum(ended[shots] + _ROUNDING_S, core_end), np.r_[start, np.inf][1:])
    edges_s, blocks, first = np.array([start, core_start, core_end, end]), [], 0
    for index in range(1, len(shots) + 1):
        if (
            index == len(shots)
            or index - first == _BLOCK_SHOTS
            or start[index] - start[first] > _BLOCK_S
        ):
            blocks.append(_Block(shots[first:index], edges_s[:, first:index], core_share, times_s))
            first = index
    return blocks
