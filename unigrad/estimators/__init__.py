"""scikit-learn estimators over `anytime` with the practical preset.

They need no step size, horizon or gradient bound. `frame.py` whitens rows by their mean and
covariance, `passes.py` puts them in order, and `stream.py` plays them to the learners.
"""

from unigrad.estimators.models import UniGradClassifier, UniGradRegressor

__all__ = ["UniGradClassifier", "UniGradRegressor"]
