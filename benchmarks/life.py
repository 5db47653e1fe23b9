"""Time the Weibull fit beside SciPy's on 100,000 censored lives.

.venv/bin/python benchmarks/life.py
"""

import timeit

import numpy as np
import polars as pl
from scipy import stats
from timing import Verdicts

import fmeca

if __name__ == "__main__":
    verdicts, random = Verdicts(), np.random.default_rng(1)
    lives, ends = 1000 * random.weibull(1.8, 100_000), random.uniform(100, 1200, 100_000)
    times, failed = np.minimum(lives, ends), lives <= ends
    frame, censored = (
        pl.DataFrame({"time": times, "failed": failed}),
        stats.CensoredData.right_censored(times, ~failed),
    )
    fits = {"fmeca": lambda: fmeca.life(frame), "scipy": lambda: stats.weibull_min.fit(censored, floc=0)}
    ours, (shape, _, scale) = fits["fmeca"](), fits["scipy"]()
    seconds = {name: min(timeit.repeat(fit, number=1, repeat=5)) for name, fit in fits.items()}
    speed = seconds["scipy"] / seconds["fmeca"]
    text = f"fmeca.life with all bounds {seconds['fmeca']:.3f} s, SciPy's bare fit {seconds['scipy']:.3f} s"
    verdicts.judge(f"{text}: {speed:.1f} times as fast (target: 5)", speed >= 5)
    laws = (stats.weibull_min(ours.shape, scale=ours.scale), stats.weibull_min(shape, scale=scale))
    mine, theirs = (law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum() for law in laws)
    verdicts.judge(f"log-likelihood {mine:.6f} against {theirs:.6f}", mine >= theirs - 1e-12 * abs(theirs))
    verdicts.finish()
