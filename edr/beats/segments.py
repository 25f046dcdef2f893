"""Cutting beats out of a lead at any instants, between its samples too."""

import numpy as np

from edr.recording import Array

_TAPS = 4
"""Half-width, in samples, of the Lanczos kernel."""
_BLOCK = 4096
"""Beats handled at once, to bound memory."""


def _kernel(distance: Array) -> Array:
    weights = np.sinc(distance) * np.sinc(distance / _TAPS) * (np.abs(distance) < _TAPS)
    return (weights / weights.sum(axis=-1, keepdims=True)).astype(np.float32)


def cut(samples: Array, fs: float, times_s: Array, offsets_s: Array) -> Array:
    """``samples`` at every time plus every offset (time × offset, float32); the ends are held.

    Band-limited interpolation in two passes: each beat is first shifted by its own fraction of a sample,
    then one matrix takes all beats to the offsets. Offsets sparser than the samples are not low-passed.
    """
    position = np.asarray(offsets_s) * fs
    whole = np.arange(int(np.floor(position.min())) - _TAPS + 1, int(np.ceil(position.max())) + _TAPS)
    to_offsets = _kernel(position[:, None] - whole).T
    taps = np.arange(1 - _TAPS, _TAPS + 1)
    reach = np.arange(whole[0] + taps[0], whole[-1] + taps[-1] + 1)
    out = np.empty((len(times_s), len(position)), np.float32)
    for first in range(0, len(times_s), _BLOCK):
        centre = times_s[first : first + _BLOCK] * fs
        base = np.floor(centre).astype(np.int64)
        raw = samples.take(base[:, None] + reach, mode="clip")
        level = raw[:, :1]
        raw = (raw - level).astype(np.float32, copy=False)
        windows = np.lib.stride_tricks.sliding_window_view(raw, len(taps), axis=1)
        shifted = np.einsum("bnk,bk->bn", windows, _kernel((centre - base)[:, None] - taps))
        out[first : first + _BLOCK] = shifted @ to_offsets + level
    return out
