# Every method, repeated on SYNTHETIC data with a known truth: at a usual size, on a small sample,
# and with one assumption broken. Copy this file to try your own sizes. See docs/validation.md.
seed: 1
analyses:
  compare:
    method: calibration
    repeats: 2000
    scenarios:
      25 years: {of: compare}
      3 years against 25: {of: compare, steps: [300, 36]}
      seasonal noise: {of: compare, seasonal_noise: 0.5}
  trend:
    method: calibration
    scenarios:
      36 models: {of: trend}
      6 models: {of: trend, families: 3}
      related models: {of: trend, family_share: 0.6}
  uncertainty:
    method: calibration
    scenarios:
      15 families: {of: uncertainty}
      5 families: {of: uncertainty, families: 5}
      families ignored: {of: uncertainty, model: lmm, intervals: calibrated, repeats: 500}
  extremes:
    method: calibration
    scenarios:
      25 members: {of: extremes, estimators: csei}
      10 members, 12 sites, 40 years: {of: extremes, estimators: csei, members: 10, sites: 12, years: 40}
      memory: {of: extremes, estimators: csei, memory: 0.3, repeats: 500}
  fingerprint:
    method: calibration
    scenarios:
      50 segments: {of: fingerprint}
      15 segments: {of: fingerprint, segments: 15}
      quiet controls: {of: fingerprint, control_variance: 0.5, repeats: 500}
  sensitivity:
    method: calibration
    scenarios:
      50 segments: {of: sensitivity}
      20 segments: {of: sensitivity, segments: 20, truncation: 10}
      quiet controls: {of: sensitivity, control_variance: 0.5, repeats: 500}
  amplitude:
    method: calibration
    repeats: 2000
    scenarios:
      100 steps: {of: amplitude}
      30 steps, 94% noise: {of: amplitude, steps: 30, noise: 0.94}
      memory: {of: amplitude, memory: 0.6}
