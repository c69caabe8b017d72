import copy

import pytest

from availopt.studies import InputError, load

#: A unit whose unavailability is mttr / (life + mttr), whatever the others do.
UNIT = {
    "life": {"exponential": {"mean": "$life"}},
    "corrective": "mend",
    "repairs": {"mend": {"takes": {"exponential": {"mean": "$mttr"}}, "cost": "$cost"}},
}


@pytest.fixture
def works(tmp_path):
    """A study whose register is this text, as a dict."""

    def document(table, parameters=(), model=(), register=(), **top):
        file = tmp_path / "works.csv"
        if isinstance(table, str):
            file.write_text(table, encoding="utf-8")
        else:
            file = table
        plant = {"types": {"unit": copy.deepcopy(UNIT)}, "while_down": {"wear": True}}
        return {
            "parameters": {"life": "900 h", "mttr": 100, "cost": 10} | dict(parameters),
            "model": plant | dict(model) | {"register": {"file": str(file)} | dict(register)},
            **top,
        }

    return document


@pytest.fixture
def refused():
    def mistakes(document, **options):
        with pytest.raises(InputError) as caught:
            load(document, **options)
        return caught.value.mistakes

    return mistakes
