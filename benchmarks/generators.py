"""A public fleet of generators, for `cycles.py` and `output.py`."""

#: The IEEE Reliability Test System (1979): capacity, count, and mean times to failure and to repair.
GENERATORS = [
    (12, 5, 2940, 60),
    (20, 4, 450, 50),
    (50, 6, 1980, 20),
    (76, 4, 1960, 40),
    (100, 3, 1200, 50),
    (155, 4, 960, 40),
    (197, 3, 950, 50),
    (350, 1, 1150, 100),
    (400, 2, 1100, 150),
]
