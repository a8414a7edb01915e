"""The measurements. Each gives plain JSON, from which `reports.sections` draws the page."""

STUDIES = {
    "verdicts": "Every claim of the paper, the errata, and what rests on what",
    "audit": "Which methods have which guarantees, and the counterexample to Correct",
    "scaling": "How regret grows with V_T, T, F_T, W_T, the SEA model, the curvature and d",
    "universality": "Three data sets and three losses, against specialists and rivals",
    "adaptivity": "The paper's two experiments against usc, and low-variation sequences",
    "efficiency": "Time and gradient queries",
    "games": "Honest and dishonest play in zero-sum games",
    "inside": "The meta learner's weights during a run",
}
