# Every method, repeated on SYNTHETIC data with a known truth: at a usual size, on a small sample,
# and with what real data bring. Copy this file to try your own sizes. See docs/validation.md.
seed: 1
analyses:
  compare:
    method: calibration
    scenarios:
      25 years: {of: compare}
      3 years against 25: {of: compare, steps: [300, 36]}
      seasonal heavy-tailed noise: {of: compare, seasonal_noise: 0.5, tails: 5}
      slow mode and gaps: {of: compare, slow: 0.3, missing: 0.05}
      10 candidates: {of: compare, candidates: 10, components: 2, repeats: 500}
  trend:
    method: calibration
    repeats: 2000
    scenarios:
      36 models: {of: trend}
      6 models: {of: trend, families: 3}
      anomalies with memory: {of: trend, anomalies: true, memory: 0.3}
      related models: {of: trend, families: 8, family_share: 0.6}
  uncertainty:
    method: calibration
    scenarios:
      15 families: {of: uncertainty}
      5 families: {of: uncertainty, families: 5}
      skewed models: {of: uncertainty, model: skew, skewness: 0.8, intervals: calibrated, repeats: 500}
      bootstraps: {of: uncertainty, intervals: [bootstrap, nested], replicates: 100, repeats: 200}
      families ignored: {of: uncertainty, model: lmm, intervals: calibrated, repeats: 500}
  extremes:
    method: calibration
    scenarios:
      25 members: {of: extremes, estimators: csei}
      10 members, 12 sites, 40 years: {of: extremes, estimators: csei, members: 10, sites: 12, years: 40}
      memory: {of: extremes, estimators: csei, memory: 0.3, members: 15}
      slow mode: {of: extremes, estimators: csei, index: TXx, slow: 0.1, members: 15}
      given signals, gaps: {of: extremes, estimators: csei, index: TXx, given: true, missing: 0.1}
      given signals, slow mode: {of: extremes, estimators: csei, index: TXx, given: true, slow: 0.1}
      rain: {of: extremes, estimators: csei, index: Rx1day, members: 15}
  fingerprint:
    method: calibration
    scenarios:
      50 segments: {of: fingerprint}
      15 segments: {of: fingerprint, segments: 15}
      unequal models: {of: fingerprint, model_spread: 0.2}
      unequal models, separable: {of: fingerprint, model_spread: 0.2, separable: true}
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
      red noise: {of: amplitude, memory: 0.9, white_share: 0.5, noise: 0.5, response: 2}
      calibrated proxy: {of: amplitude, overlap: 15, noise: 0.3, response: 2}
      weak forcing beside another:
        of: amplitude
        response: 0.5
        models: [calibrated, fa21, fa22, fa21-over, fa32-1, fa32-2, fa32-3, fa32-4, fa32-5, fa31-1, fa31-2]
        repeats: 500
