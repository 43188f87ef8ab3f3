"""Python and JavaScript write numbers alike."""

import numpy as np

from explorer.pictures.wording import number
from explorer.web.assets import asset

TABLE = [
    (1234.5, 3, "1,235"),
    (-1234.5, 3, "−1,235"),
    (1234.5, 5, "1234.5"),
    (0.125, 2, "0.13"),
    (2.5, 1, "3"),
    (999.5, 3, "1,000"),
    (0.0, 3, "0"),
    (-0.0, 3, "0"),
    (0.001, 3, "0.001"),
    (-0.00012345, 4, "−1.23e−4"),
    (12_250_000.0, 3, "1.23e7"),
    (float("inf"), 3, "–"),
    (float("nan"), 3, "–"),
]


def test_both_languages_give_the_table_and_agree_on_random_numbers(visitor):
    random = np.random.default_rng(0)
    values = random.integers(-4000, 4000, 3000) / 8 * 10.0 ** random.integers(-7, 8, 3000)
    cases = [[value, 1 + k % 6] for k, value in enumerate(values.tolist())]
    cases = [[value, digits] for value, digits, _ in TABLE] + cases
    script = asset("web/numbers.js").replace("export ", "")
    written = visitor.page.evaluate(
        f"(cases) => {{ {script}\n return cases.map((each) => number(...each)) }}", cases
    )
    assert written[: len(TABLE)] == [text for _, _, text in TABLE]
    assert written == [number(*each) for each in cases]
