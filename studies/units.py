"""Units of time."""

HOURS_PER_YEAR = 8760.0

_SPELLINGS = {
    1 / 3600: "s sec secs second seconds",
    1 / 60: "min mins minute minutes",
    1.0: "h hr hrs hour hours",
    24.0: "d day days",
    168.0: "w wk wks week weeks",
    HOURS_PER_YEAR / 12: "mo month months",
    HOURS_PER_YEAR: "y yr yrs year years",
}

#: The length in hours of each unit, by its lower-case spelling.
HOURS = {word: hours for hours, words in _SPELLINGS.items() for word in words.split()}

#: Measures of use that may stand for time. They cannot be turned into hours or years.
USAGE = ("km", "mi", "miles", "cycles", "starts", "operations", "revolutions", "tonnes")
