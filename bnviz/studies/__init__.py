"""Studies, which run several settings on the same cases: comparisons, tuning and the papers' experiments.

Start with `study.py`. A study takes its evidence from `cases/`, makes its runs with `running/`, judges them with
`statistics/`, and puts the outcome into words and tables with `reports/`.
"""
