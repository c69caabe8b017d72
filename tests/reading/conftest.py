import pytest

from availopt.studies import InputError, load

PUMP = """\
name: Pump
parameters:
  age: 500
  fix: replace
model:
  downtime_cost: 100
  components:
    pump:
      life: {weibull: {shape: 2, scale: 1000}}
      preventive: {age: $age, do: service}
      corrective: $fix
      repairs:
        service: {takes: 2, cost: 300}
        replace: {takes: 24, cost: 4000}
studies:
  today: {kind: evaluate}
  ages: {kind: sweep, vary: {age: [200, 400]}}
  best:
    kind: optimize
    minimize: cost_rate
    vary: {age: {min: 100, max: 900, step: 100}}
"""


@pytest.fixture
def pump():
    """The text of a valid file, with each pair of texts replaced."""

    def edited(*pairs):
        text = PUMP
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        return text

    return edited


@pytest.fixture
def read(tmp_path):
    """Loads text, bytes or a dict."""

    def loaded(content, name="study.yaml", **options):
        if isinstance(content, dict):
            return load(content, **options)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path / name, **options)

    return loaded


@pytest.fixture
def mistakes(read):
    def found(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return caught.value.mistakes

    return found
