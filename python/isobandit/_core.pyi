from collections.abc import Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Indices = NDArray[np.intp]
_Singles = NDArray[np.float32]

version: str

class Shape:
    def __init__(self, increasing: bool, lower: float, upper: float) -> None: ...

class StepFunction:
    def __init__(self, knots: _Floats, values: _Floats, right_continuous: bool) -> None: ...
    def knots(self) -> _Floats: ...
    def values(self) -> _Floats: ...
    def right_continuous(self) -> bool: ...
    def at(self, x: _Floats) -> _Floats: ...

class IntervalSet:
    def __init__(self, parts: Sequence[tuple[float, float, bool, bool]]) -> None: ...
    def intervals(self) -> list[tuple[float, float, bool, bool]]: ...
    def length(self) -> float: ...
    def empty(self) -> bool: ...
    def contains(self, x: _Floats) -> NDArray[np.bool_]: ...
    def __or__(self, other: IntervalSet, /) -> IntervalSet: ...
    def __and__(self, other: IntervalSet, /) -> IntervalSet: ...
    def __sub__(self, other: IntervalSet, /) -> IntervalSet: ...
    def __invert__(self) -> IntervalSet: ...

class Band:
    def __init__(
        self, fit: StepFunction, lower: StepFunction, upper: StepFunction, guaranteed: bool
    ) -> None: ...
    @property
    def fit(self) -> StepFunction: ...
    @property
    def lower(self) -> StepFunction: ...
    @property
    def upper(self) -> StepFunction: ...
    @property
    def guaranteed(self) -> bool: ...
    def mean_width(self, lo: float, hi: float) -> float: ...
    def crossing(self) -> IntervalSet: ...
    def above(self, level: float) -> IntervalSet: ...
    def below(self, level: float) -> IntervalSet: ...

class PiecewiseLinear:
    def __init__(self, knots: _Floats, values: _Floats) -> None: ...
    def knots(self) -> _Floats: ...
    def values(self) -> _Floats: ...
    def at(self, x: _Floats) -> _Floats: ...

class CurvedShape:
    def __init__(
        self, is_convex: bool, increasing: bool | None, lower: float, upper: float
    ) -> None: ...

class CurvedBand:
    def __init__(
        self, fit: PiecewiseLinear, lower: PiecewiseLinear, upper: PiecewiseLinear
    ) -> None: ...
    @property
    def fit(self) -> PiecewiseLinear: ...
    @property
    def lower(self) -> PiecewiseLinear: ...
    @property
    def upper(self) -> PiecewiseLinear: ...
    def mean_width(self, lo: float, hi: float) -> float: ...
    def crossing(self) -> IntervalSet: ...
    def above(self, level: float) -> IntervalSet: ...
    def below(self, level: float) -> IntervalSet: ...

class Surface:
    def __init__(
        self,
        signs: _Floats,
        points: _Floats,
        values: _Floats,
        terms: Sequence[StepFunction],
        link: StepFunction,
    ) -> None: ...
    def parts(self) -> tuple[_Floats, _Floats, list[StepFunction], StepFunction]: ...
    def width(self) -> int: ...
    def at(self, x: _Floats) -> _Floats: ...

class SurfaceShape:
    def __init__(self, increasing: Sequence[bool], lower: float, upper: float) -> None: ...

class _Method:
    def band(
        self,
        x: _Floats,
        y: _Floats,
        *,
        tau: float,
        alpha: float,
        shape: Shape,
        threads: int = 1,
        counts: _Floats | None = None,
    ) -> Band: ...

class _WindowMethod(_Method):
    def censored(
        self,
        x: _Floats,
        y: _Floats,
        flags: _Floats,
        *,
        tau: float,
        alpha: float,
        shape: Shape,
        threads: int = 1,
        counts: _Floats | None = None,
    ) -> Band: ...

class SignBand(_WindowMethod): ...

class RangeBand(_WindowMethod):
    def __init__(self, low: float, high: float) -> None: ...

class AnytimeRangeBand(_Method):
    def __init__(
        self, anchors: _Floats, low: float, high: float, expected_rows: float = 1
    ) -> None: ...

class MeanBand(_Method):
    def __init__(self, sigma: float) -> None: ...

class BlockBand(_Method):
    def __init__(self, gamma1: float, gamma2: float) -> None: ...
    @staticmethod
    def from_growth(slope: float, radius: float) -> BlockBand: ...

class AnytimeBand(_Method):
    def __init__(self, anchors: _Floats, expected_rows: float) -> None: ...

class Regions:
    def __init__(self, candidates: Sequence[IntervalSet]) -> None: ...
    def candidate(self, arm: int) -> IntervalSet: ...
    def certain(self, arm: int) -> IntervalSet: ...
    def uncertain(self) -> IntervalSet: ...
    def narrowed(self, bands: Sequence[Band | CurvedBand], *, maximize: bool) -> Regions: ...

class Goal:
    def __init__(
        self, *, tau: float, maximize: bool, mean_in: tuple[float, float] | None
    ) -> None: ...

class Contender:
    def __init__(self, x: _Floats, y: _Floats, *, increasing: bool, goal: Goal) -> None: ...

class DirectTest:
    def add_grid(self, edges: _Floats, weight: float) -> None: ...
    def beats(
        self, winner: Contender, loser: Contender, *, alpha: float, among: IntervalSet
    ) -> IntervalSet: ...

class Chains:
    def __init__(self, temper: float) -> None: ...
    def add(
        self,
        *,
        log_weight: float,
        slopes: _Floats,
        chances: _Floats,
        bends: float,
        turns: float,
        jumps: float,
        jump_size: float,
        restarts: float,
    ) -> None: ...
    def marginals(self, logs: _Singles, positions: _Floats) -> _Singles: ...

class Family(Enum):
    BINOMIAL = 0
    GAMMA = 1
    GAUSSIAN = 2

def require_valid_bounds(lower: float, upper: float) -> None: ...
def instruction_sets() -> list[str]: ...
def isotonic_quantile(
    y: _Floats,
    *,
    tau: float,
    shape: Shape,
    weights: _Floats | None = None,
    path: str | None = None,
    threads: int = 1,
) -> _Floats: ...
def isotonic_mean(y: _Floats, *, shape: Shape, weights: _Floats | None) -> _Floats: ...
def fit_quantiles(
    x: _Floats, y: _Floats, *, taus: _Floats, shape: Shape, weights: _Floats | None, threads: int
) -> list[StepFunction]: ...
def fit_mean(x: _Floats, y: _Floats, *, shape: Shape, weights: _Floats | None) -> StepFunction: ...
def fit_curved(
    x: _Floats, y: _Floats, *, tau: float | None, shape: CurvedShape, weights: _Floats | None
) -> PiecewiseLinear: ...
def fit_smooth(
    x: _Floats, y: _Floats, *, tau: float | None, shape: Shape, weights: _Floats | None
) -> PiecewiseLinear: ...
def fit_surface(
    x: _Floats, y: _Floats, *, tau: float | None, shape: SurfaceShape, weights: _Floats | None
) -> Surface: ...
def curved_band(
    x: _Floats,
    y: _Floats,
    method: _WindowMethod,
    *,
    tau: float,
    alpha: float,
    shape: CurvedShape,
    counts: _Floats | None,
) -> CurvedBand: ...
def surface_band(
    x: _Floats,
    y: _Floats,
    method: _WindowMethod,
    *,
    tau: float,
    alpha: float,
    shape: SurfaceShape,
    counts: _Floats | None,
) -> tuple[Surface, Surface, Surface, bool]: ...
def rows_with_rewards(x: _Floats, y: _Floats, times: _Floats) -> _Floats: ...
def merged_rows(rows: _Floats, recent: _Floats, *, increasing: bool) -> _Floats: ...
def check_calibration(
    forecast: _Floats, outcome: _Floats, *, tau: float | None, alpha: float, counts: _Floats | None
) -> tuple[Band, IntervalSet, IntervalSet]: ...
def variance_inflation(y: _Floats, fit: _Floats, *, tau: float | None, level: float) -> float: ...
def neighbours_agreement(y: _Floats, centre: _Floats) -> float: ...
def advantage(
    xa: _Floats,
    ya: _Floats,
    xb: _Floats,
    yb: _Floats,
    *,
    a_rises: bool,
    b_rises: bool,
    tau: float,
    alpha: float,
    is_for_sign: bool = False,
) -> StepFunction: ...
def sample_advantage(
    a: _Floats, b: _Floats, *, tau: float, alpha: float, mean_in: tuple[float, float] | None = None
) -> float: ...
def like_for_like(
    xa: _Floats,
    ya: _Floats,
    xb: _Floats,
    yb: _Floats,
    *,
    alpha: float,
    mean_in: tuple[float, float] | None,
    within_ties: bool = False,
) -> tuple[float, float, float]: ...
def quantile_table(
    y: _Floats,
    *,
    weights: _Floats | None,
    starts: Sequence[int],
    levels: _Floats,
    tau: float,
    sparsity: float,
    prior_rows: float,
    blur: float,
    run_rows: int,
    runs: int,
) -> _Singles: ...
def mean_table(
    y: _Floats,
    *,
    weights: _Floats | None,
    starts: Sequence[int],
    levels: _Floats,
    family: Family,
    dispersion: float,
    prior_weight: float,
    cap: float,
    run_rows: int,
    runs: int,
) -> _Singles: ...
def rank_arms(marginals: _Singles) -> _Floats: ...

class Change:
    time: float
    evidence: float
    rise: float
    fall: float

def find_change(
    x: _Floats,
    y: _Floats,
    times: _Floats,
    *,
    after: float,
    margin: float,
    inflation: float = 1,
    slack: float,
) -> Change: ...

class Spells:
    cuts: _Floats
    evidence: float

class Timeline:
    def __init__(self, origin: float, last: float) -> None: ...
    def add(self, x: _Floats, y: _Floats, times: _Floats, *, after: float) -> None: ...
    def best_spells(self, toll: float, known: _Floats) -> Spells: ...
    def clearest_cut(self) -> float: ...

class TwoWayTable:
    def __init__(self, times: _Floats, sizes: list[int], cuts: _Floats) -> None: ...
    def spells(self) -> NDArray[np.intp]: ...
    def medians(self, values: _Floats) -> _Floats: ...
    def greatest_means(self, values: _Floats) -> _Floats: ...
    def arm_effects(self, values: _Floats) -> _Floats: ...

def by_spell(times: _Floats, cuts: _Floats, values: _Floats) -> _Floats: ...

class Coordinates:
    def __init__(
        self, *, knots: _Floats, spreads: _Floats, centres: _Floats, units: _Floats, tail: float
    ) -> None: ...
    def place(self, rows: _Floats) -> _Singles: ...

class Kernel:
    def __init__(self, length: float, linear: float) -> None: ...

class Covariance:
    def __init__(
        self, kernel: Kernel, *, shared: float, shared_level: float, own_level: float
    ) -> None: ...

class Landmarks:
    def __init__(self, *, places: _Singles, distance: float, square: float) -> None: ...
    def bases(
        self,
        places: _Singles,
        *,
        arms: _Indices,
        their_arms: _Indices,
        covariances: Sequence[Covariance],
    ) -> tuple[_Floats, _Indices]: ...
    def total_slopes(self, places: _Singles, kernel: Kernel) -> _Singles: ...

class CostModel:
    def __init__(
        self,
        *,
        kernels: Sequence[Kernel],
        loads: _Singles,
        levels: _Floats,
        counts: _Singles,
        reach: float,
        noise: float,
        variance: float,
    ) -> None: ...

class JobSizes:
    def __init__(
        self, *, knee: float, shift: float, scale: float, huge: float, power: float, least: float
    ) -> None: ...

class Exploration:
    def __init__(
        self,
        *,
        optimism: float,
        softness: float,
        caution: float,
        floor: float,
        is_floor_fixed: bool,
        retries: _Floats,
    ) -> None: ...

class Chooser:
    def __init__(
        self,
        coordinates: Coordinates,
        landmarks: Landmarks,
        model: CostModel,
        job_sizes: JobSizes,
        exploration: Exploration,
    ) -> None: ...
    def chances(self, rows: _Floats, eligible: NDArray[np.bool_]) -> _Floats: ...
    def draw(
        self, row: _Floats, uniform: float, eligible: NDArray[np.bool_]
    ) -> tuple[int, float]: ...

def landings(chances: _Floats, uniforms: _Floats) -> _Indices: ...
def bin_rows(
    table: _Floats, *, edges: Sequence[Sequence[float]], unknown: int
) -> NDArray[np.uint8]: ...
def cost_histogram(
    bins: NDArray[np.uint8], costs: _Floats, *, rows: _Indices, count: int
) -> _Floats: ...
