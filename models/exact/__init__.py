"""Asks the exact solvers for a case's metrics: `questions.py` lists what is asked, and the other two answer."""
