format: jb-book
root: notebooks/index
parts:
  - caption: The ideas
    chapters:
      - file: notebooks/background
      - file: notebooks/roi_indicators
      - file: notebooks/postprocessing
      - file: notebooks/algorithms
  - caption: The paper, rerun
    chapters:
      - file: notebooks/rq1
      - file: notebooks/rq2
      - file: notebooks/rq3
      - file: notebooks/reproduction
  - caption: Beyond the paper
    chapters:
      - file: notebooks/steering
      - file: notebooks/beyond_indicators
      - file: notebooks/what_to_use
      - file: book/conclusion
  - caption: Further studies
    chapters:
      - file: book/related
      - file: notebooks/surrogate
      - file: notebooks/auto
      - file: notebooks/beyond_settings
      - file: notebooks/beyond_irregular
      - file: notebooks/beyond_real_problems
      - file: notebooks/beyond_selection
      - file: notebooks/beyond_regions
      - file: notebooks/beyond_several_points
  - caption: Supplements
    chapters:
      - file: notebooks/supplement_1_sets
      - file: notebooks/supplement_2_population
      - file: notebooks/supplement_3_radius
      - file: notebooks/differing_means
      - file: notebooks/results_map
  - caption: How to
    chapters:
      - file: book/install
      - file: notebooks/design_walkthrough
      - file: book/select-from-file
      - file: book/choice-page
      - file: notebooks/next_experiments
      - file: book/own-problem
      - file: book/slow-evaluations
      - file: notebooks/change_your_mind
      - file: book/with-pymoo
      - file: notebooks/with_optuna
      - file: book/rerun
      - file: notebooks/own_problem_study
      - file: book/studies
      - file: book/own-algorithm
      - file: book/teaching
  - caption: Reference
    chapters:
      - file: book/api
      - file: book/api-studies
      - file: book/options
      - file: book/file-formats
      - file: notebooks/benchmarks
      - file: book/contributing
      - file: book/bibliography
