from tools import api


def test_the_reference_is_up_to_date():
    assert api.PAGE.read_text("utf-8") == api.make_page(), "run python -m tools.api"
