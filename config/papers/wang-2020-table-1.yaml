# The numerical study of Wang et al. (2020), on SYNTHETIC margins. See docs/validation.md.
seed: 1
analyses:
  table-1:
    method: calibration
    repeats: 400
    scenarios:
      TNn, 25 members, moderate: {of: extremes, index: TNn, members: 25, dependence: moderate}
      TNn, 25 members, strong: {of: extremes, index: TNn, members: 25, dependence: strong}
      TNn, 50 members, moderate: {of: extremes, index: TNn, members: 50, dependence: moderate}
      TNn, 50 members, strong: {of: extremes, index: TNn, members: 50, dependence: strong}
      TXx, 25 members, moderate: {of: extremes, index: TXx, members: 25, dependence: moderate}
      TXx, 25 members, strong: {of: extremes, index: TXx, members: 25, dependence: strong}
      TXx, 50 members, moderate: {of: extremes, index: TXx, members: 50, dependence: moderate}
      TXx, 50 members, strong: {of: extremes, index: TXx, members: 50, dependence: strong}
  # The paper's bootstrap takes seconds for each repeat, so only one case has it.
  bootstrap:
    method: calibration
    repeats: 400
    scenarios:
      TNn, 25 members, moderate: {of: extremes, estimators: csei, bootstrap: {}}
