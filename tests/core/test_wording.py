import pytest

from sspalt_lib.cli.voice import CommandVoice
from sspalt_lib.core.wording import advice, by_place, chosen, named, speaking


@pytest.mark.parametrize(
    ("settings", "python", "command"),
    [
        ({"fixed": {"shape": ...}}, 'fixed={"shape": ...}', "--fix shape=VALUE"),
        ({"columns": {"status": None}}, 'columns={"status": None}', "--column status="),
        (
            {"columns": {"stress": ["Temp (C)", 3]}},
            'columns={"stress": ["Temp (C)", 3]}',
            "--column stress='Temp (C)' stress=3",
        ),
        ({"failed": ["X", "it broke"]}, 'failed=["X", "it broke"]', "--failed X 'it broke'"),
        ({"per_cause": True, "level": 0.9}, "per_cause=True, level=0.9", "--per-cause --level 0.9"),
    ],
)
def test_advice_is_spelt_for_the_place(settings, python, command):
    with speaking(CommandVoice()):
        assert advice(**settings) == f"give {command}"
    assert advice(**settings) == f"pass {python}"


def test_python_is_spoken_again_after_an_error():
    with pytest.raises(KeyError), speaking(CommandVoice()):
        assert (named("use_stress"), chosen("unit", "C")) == ("--use-stress", "--unit C")
        assert by_place("see other_peaks") == ""
        raise KeyError
    assert (named("use_stress"), chosen("unit", "C")) == ("use_stress", 'unit="C"')
