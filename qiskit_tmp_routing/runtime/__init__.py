"""Options, budgets of time and work, compilation and progress.

Imports nothing else of this package.
"""
