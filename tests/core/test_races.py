from tests.support import printed_on_postgres


def test_a_double_click_creates_one_and_a_save_brings_nothing_back(local_env, postgres_url):
    went_well = dict.fromkeys(
        ("new user", "new season", "new show", "new request", "request", "copy", "show", "season"), True
    )
    assert printed_on_postgres("tests.core.races", local_env, postgres_url) == [went_well] * 3
