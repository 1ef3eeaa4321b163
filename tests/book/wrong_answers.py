"""A plausible wrong answer to each coding exercise."""

import numpy as np
from scipy import stats
from scipy.signal import sosfilt

from bcilib.linalg import power


def percent_change(rest, imagery):
    return 100 * (imagery.std() / rest.std() - 1)


def filtered_variances(W, C):
    return W @ C @ W.T


def whitening_matrix(C):
    return np.linalg.inv(C)


def patterns_of(W, C):
    return W @ C


def index_of(truth, guess):
    right = truth == guess
    return (right[~truth].sum() - right[truth].sum()) / len(truth)


def paired_interval(new, old):
    mean, error = np.mean(new - old), stats.sem(new - old)
    return mean - 1.96 * error, mean + 1.96 * error


def last_leverage(window, order):
    design = np.vander(np.arange(window), order)
    return (design @ np.linalg.pinv(design))[-1, -1]


def corrected_by_past(f, mu0, window):
    return np.array(
        [
            x if i < window else x - f[i - window + 1 : i + 1].mean() + mu0
            for i, x in enumerate(f)
        ]
    )


def slope_of(f, y):
    return np.cov(f, np.where(y, -1, 1))[0, 1] / f.var()


def fused_vote(distances):
    return np.sum(distances**2, axis=1)


def symmetric_kld(A, B):
    return (
        np.trace(np.linalg.solve(B, A)) + np.trace(np.linalg.solve(A, B))
    ) / 2 - len(A)


def source_factor(n_source, phis):
    return n_source / (n_source + phis.sum())


def aligned_source(Fs, Ft, k):
    Us, Ut = (np.linalg.svd(F - F.mean(axis=0))[2][:k].T for F in (Fs, Ft))
    return Fs @ Us @ Us.T @ Ut @ Ut.T


def best_partner(gaps, spreads, threshold):
    return spreads[gaps < threshold].argmax()


def matched(S, T):
    D = power(np.cov(T.T), 0.5) @ power(np.cov(S.T), -0.5)
    return S @ D.T - S.mean(axis=0) + T.mean(axis=0)


def shift_for_share(Fs, source_y, Ft, share):
    return Ft.mean(axis=0) - Fs.mean(axis=0)


def aligned_by_group(C, groups):
    P = power(C.mean(axis=0), -0.5)
    return P @ C @ P


def holm(p):
    return p < 0.05 / len(p)


def filter_in_chunks(sos, chunks):
    return np.hstack([sosfilt(sos, chunk) for chunk in chunks])


def bits_per_minute(q, seconds):
    return 1 + q * np.log2(q) + (1 - q) * np.log2(1 - q)
