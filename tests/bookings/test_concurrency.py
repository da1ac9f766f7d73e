from tests.support import printed_on_postgres


def test_approvals_at_the_same_moment_book_no_break_twice(local_env, postgres_url):
    outcomes = printed_on_postgres("tests.bookings.races", local_env, postgres_url)

    assert outcomes["during an import"] == "StaleEditError"  # and no deadlock
    # How the two actions ended, the spots in the one break, and those that are displaced.
    assert outcomes["locked"] == {
        "full": [["done", "refused"], 1, 0],
        "rivals": [["done", "refused"], 1, 0],
        "twice": [["done", "done"], 1, 0],
        "cut": [["done", "done"], 0, 1],
    }
    # Without the lock every race goes wrong, which shows that they are real.
    assert outcomes["unlocked"] == {
        "full": [["done", "done"], 2, 0],
        "rivals": [["done", "done"], 2, 0],
        "twice": [["crashed", "done"], 1, 0],
        "cut": [["done", "done"], 1, 0],
    }
