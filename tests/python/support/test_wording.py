import pickle

from isobandit._support.wording import Wording, reworded


def test_the_library_names_arguments_and_a_command_its_flags():
    error = ValueError(Wording("give {censored} or {curvature}, not {count}", count=2))
    assert str(error) == "give censored or curvature, not 2"
    assert reworded(error, {"censored": "--timeout"}) == "give --timeout or curvature, not 2"


def test_a_users_text_is_never_read_as_a_template():
    flags = {"x": "--x"}
    assert reworded(Wording("{x} lacks {name}", name="{x}"), flags) == "--x lacks {x}"
    assert reworded(ValueError("there is no column '{x}'"), flags) == "there is no column '{x}'"


def test_an_error_travels_between_processes_as_plain_text():
    error = ValueError(Wording("{x} lacks {name}", name="{x}"))
    assert b"isobandit" not in pickle.dumps(error)
    assert str(pickle.loads(pickle.dumps(error))) == "x lacks {x}"
