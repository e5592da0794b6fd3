import pytest

from fusion_core.surveys.columns import unusable_reason


def numbers(*limits):
    return [str(number) for number in range(*limits)]


@pytest.mark.parametrize(
    ("name", "labels", "answered", "reason"),
    [
        ("q", [], 0, "empty"),
        ("q", ["Yes"], 50, "constant"),
        ("ResponseId", ["R_a", "R_b", "R_c"], 3, "identifier"),
        ("n", numbers(1, 51), 50, "identifier"),
        ("token", [f"R_{n:x}z" for n in range(40)], 40, "identifier"),
        ("why", [f"I liked part {n} best" for n in range(30)], 45, "free text"),
        ("start", ["2024-01-05 10:00:00", "2024-01-06 11:30:00"], 80, "date"),
        ("day", ["1/5/2024", "5 Jan 2024", "January 6, 2024"], 80, "date"),
        ("town", numbers(101), 5000, "at most 100"),
        ("spend", [f"{n}.25" for n in range(30)], 30, "different answer"),
    ],
)
def test_columns_that_are_not_questions(name, labels, answered, reason):
    assert reason in unusable_reason(name, labels, answered)


@pytest.mark.parametrize(
    ("name", "labels", "answered"),
    [
        ("brand", ["A", "B", "C"], 6),
        ("brand", ["A", "B", "C"], 3),
        ("paid", ["No", "Yes"], 2),
        ("Party ID", ["Democrat", "Independent", "Republican"], 500),
        ("age", ["18-24", "25-34", "35-44"], 6),
        ("age", numbers(18, 80), 100),
        ("town", numbers(100), 5000),
    ],
)
def test_questions_are_left_in_use(name, labels, answered):
    assert unusable_reason(name, labels, answered) is None
