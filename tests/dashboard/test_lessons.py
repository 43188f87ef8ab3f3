"""Every step of every lesson runs, and what its text claims is true of the engine."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from explorer.data import FileError
from explorer.pictures.section import cut
from explorer.study.course.lessons import open_step
from explorer.study.course.reading import all_lessons, built_in_lessons
from explorer.study.links import flatten, restore
from explorer.study.state import State
from explorer.web.maths import prose
from tests.conftest import ROOT
from tests.dashboard.conftest import layer, opened, pictures

LESSONS = built_in_lessons()
STEPS = [(name, page) for name, lesson in LESSONS.items() for page in range(len(lesson.steps))]


class Step:
    """A step's scene, with the measures that the texts speak of."""

    def __init__(self, settings):
        state = State()
        assert restore(state, settings) == []
        self.scene = scene = state.scene
        self.surface, self.nodes, self.values = (
            scene.fit.surface,
            scene.points.points,
            scene.points.values,
        )
        self.grid, self.errors = (
            scene.scoring.evaluation().targets,
            np.abs(scene.scoring.score(scene.settings.method).residuals),
        )
        self.rms, self.worst = np.sqrt(np.nanmean(self.errors**2)), np.nanmax(self.errors)
        self.heights, self.pieces = self.surface(self.grid), self.surface.piece_count

    def but(self, **changes):
        flat = flatten(self.scene.settings)
        if "method" in changes:
            flat = {
                k: v for k, v in flat.items() if k not in self.scene.settings.method.parameters()
            }
        return Step(flat | changes)

    def rise(self, distance):
        return abs(self.surface(self.nodes[:1] + distance)[0] - self.values[0])

    def in_range(self, heights):
        return (
            self.values.min() - 1e-9 <= heights.min() and heights.max() <= self.values.max() + 1e-9
        )

    def order(self):
        return np.log(self.but(count=500).rms / self.but(count=8000).rms) / np.log(4)

    def cluster_contrast(self):
        gaps = np.linalg.norm(self.grid[:, None] - self.nodes, axis=2)
        crowd = (gaps < 0.04).sum(axis=1)
        return np.median(self.errors[crowd == 0]) / np.median(self.errors[crowd > 15])

    def residuals(self, level):
        return np.abs(self.scene.selection.construction.frame(level).layers[0].values).max()

    def radii(self):
        return [layer.radii[0] for layer in self.scene.selection.sketch.layers[:2]]


AROUND = np.array(
    [[-0.25, -0.25], [1.25, -0.25], [-0.25, 1.25], [1.25, 1.25], [0.5, -0.25], [-0.25, 0.5]]
)
CLAIMS = {
    ("inverse-distance", 0): lambda s: [
        len(s.values) == 30,
        np.allclose(s.surface.weight(4)(s.nodes), np.eye(30)[4]),
        np.allclose(s.surface(s.nodes), s.values),
        np.isclose(s.scene.selection.probe.weights.sum(), 1),
    ],
    ("inverse-distance", 1): lambda s: [
        np.median(abs(s.heights - s.values.mean())) < 0.05 * np.ptp(s.values)
    ],
    ("inverse-distance", 2): lambda s: [
        np.mean([s.surface.probe(point).weights[0] > 0.9 for point in s.grid[::7]]) > 0.5,
        all(s.in_range(s.but(mu=mu).heights) for mu in (0.5, 2, 10)),
        s.but(mu=4).rms < min(s.rms, s.but(mu=0.5).rms),
    ],
    ("flat-spots", 0): lambda s: [
        len(s.values) == 15,
        len(cut(s.scene.selection, s.scene.settings.section).nodes) == 2,
        np.isclose(s.rise(2e-4) / s.rise(1e-4), 2**3, rtol=0.02),
        np.allclose(s.surface.gradient(s.nodes), 0),
    ],
    ("flat-spots", 1): lambda s: [
        np.allclose([s.rise(2e-6) / 2, s.rise(-1e-6)], s.rise(1e-6), rtol=0.01, atol=0)
    ],
    ("flat-spots", 2): lambda s: [
        s.rise(1e-10) / 1e-10 > 50 * s.rise(1e-6) / 1e-6,
        all(s.but(mu=mu).rms > 0.01 for mu in (0.5, 1, 2, 4, 10)),
        s.but(method="triangular").worst < 1e-12,
    ],
    ("triangles", 0): lambda s: [
        s.surface.weight(s.scene.selection.piece)(s.grid).min() > 0,
        (s.surface.tuples[s.surface.probe(s.nodes[9] + 1e-4).pieces[:3]] == 9).any(axis=1).all(),
    ],
    ("triangles", 1): lambda s: [
        abs(s.order() - 2) < 0.2,
        s.but(method="classic", mu=2).rms > 50 * s.rms,
    ],
    ("triangles", 2): lambda s: [
        len(np.unique(s.surface.tuples)) == 200,
        0.25 < s.pieces / s.but(triangulation="delaunay").pieces < 0.4,
        s.rms > s.but(triangulation="delaunay").rms,
    ],
    ("gradients", 0): lambda s: [s.worst < 1e-12, s.but(degree=3).worst > 1e-3],
    ("gradients", 1): lambda s: [
        abs(s.order() - 3) < 0.2,
        s.rms < s.but(method="triangular").rms / 4,
        1e-3 < abs(s.surface.gradient(s.nodes) - s.scene.points.gradients).mean() < 0.1,
    ],
    ("gradients", 2): lambda s: [
        "12 neighbours" in s.surface.notes[0],
        1 < s.rms / s.but(gradients=True).rms < 4 / 3,
    ],
    ("tuples", 0): lambda s: [
        (s.surface.tuples.shape[1], s.but(r=3).surface.tuples.shape[1]) == (6, 10),
        not s.in_range(s.surface.local(s.scene.selection.piece)(s.grid)),
        s.surface.weight(s.scene.selection.piece)([[1, 0]])[0] < 1e-9,
    ],
    ("tuples", 1): lambda s: [
        len(s.scene.selection.sketch.layers[0].nodes) == 17,
        s.scene.selection.construction.steps == 1 + 10,
    ],
    ("tuples", 2): lambda s: [s.but(q=7).worst < s.worst / 2],
    ("tuples", 3): lambda s: [
        abs(s.order() - 3) < 0.3,
        s.but(r=6).rms < s.rms / 30,
        s.but(function="step", r=6).rms > s.but(function="step").rms,
    ],
    ("algorithms", 0): lambda s: [95 <= s.pieces <= 100, round(s.surface.tuples.size / 100) == 6],
    ("algorithms", 1): lambda s: [
        s.pieces < 0.42 * s.but(algorithm=1).pieces,
        (np.diff(s.surface.tuples[:, 0]) > 0).all(),
        np.allclose(s.surface(s.nodes), s.values),
        s.scene.selection.construction.title == "Covering the nodes",
    ],
    ("algorithms", 2): lambda s: [
        s.pieces < min(s.but(algorithm=1).pieces / 5, s.but(r=2).pieces),
        1 < s.rms / s.but(algorithm=1).rms < 4,
        abs(s.order() - s.but(algorithm=1).order()) < 0.5,
    ],
    ("scales", 0): lambda s: [
        s.residuals(3) > s.residuals(10) > 1e-3 > 1e-14 > s.residuals(s.pieces - 1),
        4 * np.ptp(s.nodes, axis=0).max() * 0.75 ** (s.pieces - 1)
        < pdist(s.nodes, "chebyshev").min(),
    ],
    ("scales", 1): lambda s: [
        s.pieces == 9,
        s.but(gamma=0.9).pieces > 50,
        s.but(gamma=0.9).rms < s.rms / 2,
    ],
    ("scales", 2): lambda s: [
        abs(s.surface(s.nodes) - s.values).mean() > 0.03,
        s.rms < s.but(levels=None).rms / 2,
        s.rms < min(s.but(levels=8).rms, s.but(levels=20).rms),
    ],
    ("radii", 0): lambda s: [
        [
            (
                np.linalg.norm(s.nodes - s.nodes[s.scene.selection.piece], axis=1) < r * (1 - 1e-9)
            ).sum()
            - 1
            for r in s.radii()
        ]
        == [13, 19],
        s.surface.weight(s.scene.selection.piece)([[0.95, 0.05]])[0] == 0,
        s.but(nq=20).radii()[1] == s.radii()[1] != s.but(nw=30).radii()[1],
    ],
    ("radii", 1): lambda s: [
        np.isnan(s.surface([[0.5, 0.5]])[0]),
        np.isnan(s.but(nw=40).heights).sum() < np.isnan(s.heights).sum() / 2,
    ],
    ("radii", 2): lambda s: [
        s.surface.remedy.label == "Reach across survey lines",
        s.worst > np.ptp(s.values),
        s.but(across_lines=True).worst < s.worst / 4,
    ],
    ("noise", 0): lambda s: [
        s.heights.min() < s.values.min() - 0.2 or s.heights.max() > s.values.max() + 0.2,
        s.rms > 1.3 * 0.05,
        s.but(noise=0).rms < s.rms / 10,
    ],
    ("noise", 1): lambda s: [
        np.abs(s.surface.cardinal(s.scene.selection.node)(s.grid)).max() > 3,
        np.sort(np.linalg.norm(s.nodes - s.nodes[s.scene.selection.node], axis=1))[1] < 0.006,
        s.but(method="classic").surface.cardinal(s.scene.selection.node)(s.grid).max() <= 1,
    ],
    ("noise", 2): lambda s: [
        s.rms < 0.05 / 2,
        float(s.surface.notes[1].split("±")[1].split()[0]) == pytest.approx(0.05, abs=0.005),
        s.but(nugget=0).rms > 1.5 * s.rms,
        s.but(nugget=1).rms > s.rms,
    ],
    ("noise", 3): lambda s: [
        np.median(s.surface.uncertainty(s.nodes)) == pytest.approx(0.05, abs=0.01),
        s.surface.uncertainty([[0.5, 0.5]])[0] > 1.5 * np.median(s.surface.uncertainty(s.nodes)),
    ],
    ("going-wrong", 0): lambda s: [
        len(np.unique(s.nodes[:, 1] * 6 // 1)) == 6,
        np.median(np.ptp(s.nodes[s.surface.tuples, 1], axis=1)) > 0.5,
        s.but(r=1).rms < s.rms,
    ],
    ("going-wrong", 1): lambda s: [s.cluster_contrast() > 100],
    ("going-wrong", 2): lambda s: [
        s.surface.lebesgue()(s.grid[::23]).max() > 10,
        np.allclose(s.but(method="classic").surface.lebesgue()(s.grid[::230]), 1),
    ],
    ("going-wrong", 3): lambda s: [
        abs(s.surface(AROUND)).max() > 2 * s.values.max(),
        s.in_range(s.but(method="classic").surface(AROUND)),
    ],
}


@pytest.mark.parametrize(("name", "page"), STEPS)
def test_claims(name, page):
    verdicts = [bool(each) for each in CLAIMS[name, page](Step(LESSONS[name].steps[page].settings))]
    assert verdicts == [True] * len(verdicts)


@pytest.mark.slow
def test_every_step_runs_and_is_typeset():
    app = opened("tab=learn")
    for name, page in STEPS:
        open_step(app.session.state, LESSONS, name, page)
        app.session.settle()
        html = app.tabs["explore"].lesson.text.html
        assert (app.session.state.notice, app.session.scheduler.problem) == ("", None)
        assert LESSONS[name].steps[page].task
        assert "$" not in html and "<code>" not in html
    assert layer(pictures(app)["surface"], "image")


def test_a_lecturers_lessons_come_first_and_their_html_stays_text():
    lessons = all_lessons(ROOT / "tests" / "released" / "samples")
    assert list(lessons) == ["version-1-full", "version-1", *LESSONS]
    assert "<script" not in prose("<script>alert(1)</script>")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title = ", "Invalid value"),
        ('title = "A"', r"needs a \[\[step\]\]"),
        (
            'title = "A"\n[[step]]\ntitle = "B"\ntext = "C"\nsettings = { mu = 99 }',
            "step 1, mu must",
        ),
        ('title = "A"\n[[step]]\ntitle = "B"\ntext = "C"\ntyr = "D"', "has 'tyr'"),
    ],
)
def test_a_faulty_lesson_is_named(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(FileError, match=f"mine.toml .*{message}"):
        all_lessons(tmp_path)
